"""A structured SVM that tags the words of sentences, trained through its dual.

Each sentence is a block, whose vertices are its labellings. The Viterbi algorithm finds the most
offending labelling of every sentence in one sweep. The variables are the model's weights and then
the mean loss, and the gap is the SVM's duality gap.
"""

import dicg
import numpy as np
import scipy.sparse
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]

SENTENCES, LENGTH, WORDS, TAGS = 300, 10, 60, 5
RIDGE, GAP = 0.01, 1e-5
# A weight for each word under each tag, and one for each tag after each other.
FEATURES = (WORDS + TAGS) * TAGS


def corpus(random: np.random.Generator) -> tuple[Integers, Integers]:
    """Words and tags from a hidden Markov model, twice: to learn from, and to test on."""
    follows = random.dirichlet(np.full(TAGS, 0.5), TAGS).cumsum(axis=1)
    emits = random.dirichlet(np.full(WORDS, 0.15), TAGS).cumsum(axis=1)
    tags = random.integers(TAGS, size=(2, SENTENCES, LENGTH))
    for t in range(1, LENGTH):
        tags[..., t] = (follows[tags[..., t - 1]] > random.random((2, SENTENCES, 1))).argmax(-1)
    return (emits[tags] > random.random((*tags.shape, 1))).argmax(-1), tags


def viterbi(weights: Floats, words: Integers, bonus: Floats | float = 0.0) -> Integers:
    """The best tags for each sentence, with a bonus for each tag at each place."""
    table = weights.reshape(-1, TAGS)
    scores, back = table[words] + bonus, np.zeros((*words.shape, TAGS), np.intp)
    for t in range(1, LENGTH):
        arrivals = scores[:, t - 1, :, None] + table[WORDS:]
        back[:, t] = arrivals.argmax(axis=1)
        scores[:, t] += arrivals.max(axis=1)
    tags: Integers = scores.argmax(axis=2)
    for t in range(LENGTH - 1, 0, -1):
        tags[:, t - 1] = back[np.arange(len(words)), t, tags[:, t]]
    return tags


def features(words: Integers, tags: Integers) -> Integers:
    return np.hstack([words * TAGS + tags, (WORDS + tags[:, :-1]) * TAGS + tags[:, 1:]])


def train(words: Integers, truth: Integers, method: str) -> dicg.Result:
    is_wrong = np.arange(TAGS) != truth[..., None]
    right = features(words, truth)
    signs = np.repeat([1 / RIDGE, -1 / RIDGE], right.shape[1])

    def sweep(cost: Floats) -> list[tuple[Integers, Floats]]:
        """A vertex is the true features minus a labelling's, over the ridge, and then its loss."""
        tags = viterbi(cost[:-1] / RIDGE, words, -cost[-1] * is_wrong / LENGTH)
        index = np.hstack([right, features(words, tags), np.full((SENTENCES, 1), FEATURES)])
        losses = (tags != truth).mean(axis=1)
        return [(at, np.append(signs, loss)) for at, loss in zip(index, losses, strict=True)]

    labellings = dicg.Blocks(sweep, FEATURES + 1, np.full(SENTENCES, 1 / SENTENCES), signed=True)
    curvature = scipy.sparse.diags(np.append(np.full(FEATURES, RIDGE), 0))
    dual = dicg.Quadratic(curvature, np.append(np.zeros(FEATURES), -1))
    return dicg.minimize(dual, labellings, method=method, gap_abs=GAP, gap_rel=0)


def main() -> None:
    words, tags = corpus(np.random.default_rng(0))
    # corrective merges the blocks' vertices into one, as an ordinary oracle would.
    for name, method in (("by blocks", "auto"), ("merged", "corrective")):
        result = train(words[0], tags[0], method)
        accuracy = (viterbi(result.x[:-1], words[1]) == tags[1]).mean()
        print(
            f"{name}: {result.message} at {-result.fun:.5f}",
            f"after {result.info['oracle_calls']:.0f} sweeps and {result.info['seconds']:.2f} s;",
            f"{accuracy:.1%} of new words get their tags",
        )


if __name__ == "__main__":
    main()
