# `make example` builds the library and runs a first program. The other targets are in make/.

CARGO ?= cargo
PYTHON ?= python3
CARGO_TARGET_DIR ?= target
RELEASE := $(abspath $(CARGO_TARGET_DIR))/release
CFLAGS ?= -O2
WARNINGS := -Wall -Wextra -pedantic -Werror
RUSTC ?= rustc
HOST := $(shell $(RUSTC) -vV | sed -n 's/^host: //p')
IS_WINDOWS := $(findstring -windows-,$(HOST))
SHARED := $(RELEASE)/$(if $(IS_WINDOWS),dicg.dll,libdicg.$(if $(findstring -apple-,$(HOST)),dylib,so))
STATIC := $(RELEASE)/$(if $(findstring -msvc,$(HOST)),dicg.lib,libdicg.a)
LINK_STATIC = $(STATIC) $$(RUSTC="$(RUSTC)" sh $(CURDIR)/packaging/system-libraries.sh $(RELEASE))
# For programs that run from the checkout. Windows has no rpath by which to find the DLL.
LINK_DICG = $(if $(IS_WINDOWS),$(LINK_STATIC),-L$(RELEASE) -Wl,-rpath,$(RELEASE) -ldicg) -lm
# Runs a script on the Python package and the library of this tree, with nothing installed.
TREE_PYTHON = PYTHONPATH=bindings/python/src OPENBLAS_NUM_THREADS=1 DICG_LIBRARY=$(SHARED) $(PYTHON)

.DEFAULT_GOAL := library
.PHONY: library header clean

library:
	$(CARGO) build --release

# Rewrites include/dicg.h from src/ffi.
header:
	DICG_WRITE_HEADER=1 $(CARGO) test --test header

clean:
	rm -rf build
	$(CARGO) clean

include $(wildcard make/*.mk)
