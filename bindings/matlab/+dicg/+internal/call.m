function varargout = call(command, varargin)
%CALL Runs a command of the gateway, and rewords its errors to count from 1.
try
    [varargout{1:nargout}] = dicg_gateway(command, varargin{:});
catch failure
    if ~strncmp(failure.identifier, 'dicg:', 5)
        rethrow(failure);
    end
    % Octave puts the gateway's name in front.
    message = regexprep(failure.message, '^dicg_gateway: ', '');
    if strcmp(command, 'transportation')
        message = transposed(message);
    end
    error(failure.identifier, '%s', from_one(message));
end
end

function message = from_one(message)
mention = '\w\[\d+\]|\<(node|arc|row|column|block|index) \d+|\<variables \d+ and \d+';
[mentions, between] = regexp(message, mention, 'match', 'split');
for k = 1:numel(mentions)
    indices = str2double(regexp(mentions{k}, '\d+', 'match'));
    template = regexprep(mentions{k}, {'\d+', '\[', '\]'}, {'%d', '(', ')'});
    mentions{k} = sprintf(template, indices + 1);
end
pieces = [between; mentions, {''}];
message = [pieces{:}];
end

function message = transposed(message)
% The library is given the transposed problem, whose rows are the columns here.
message = regexprep(message, {'supply', 'demand', '@'}, {'@', 'supply', 'demand'});
end
