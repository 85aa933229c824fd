# `make mex MEX=mex` takes MATLAB's program and not TeX's. Both are stand-ins that say who they are.
source tests/embedding/common.sh

mkdir -p "$scratch"/{tex,links,matlab/bin}
stand_in() { printf '#!/bin/sh\necho "%s"\n' "$2" >"$1" && chmod +x "$1"; }
stand_in "$scratch/tex/mex" 'pdfTeX 3.141592653'
stand_in "$scratch/matlab/bin/mex" 'built by MATLAB'
stand_in "$scratch/matlab/bin/matlab" ''

export PATH=$scratch/tex:$PATH
command -v matlab >/dev/null || refuses "is TeX's program" make -s mex MEX=mex
ln -s "$scratch/matlab/bin/matlab" "$scratch/links"
PATH=$PATH:$scratch/links prints 'built by MATLAB' make -s mex MEX=mex
