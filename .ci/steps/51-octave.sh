debian_packages octave octave-dev
make mex bindings-reference

# With no history to save, Octave 7 exits without a spurious message.
octave=(octave-cli --quiet --norc --no-history)
"${octave[@]}" --path bindings/matlab/tests --eval run_tests
timeout 120 "${octave[@]}" --interactive <bindings/matlab/tests/interrupt.txt
echo "ok   Ctrl-C"
bash tests/embedding/mex.sh
