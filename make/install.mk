# Installation, the binary archive, and the record of the ABI.

PREFIX ?= /usr/local
# Below PREFIX.
LIBDIR ?= lib

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
DIST = dicg-$(VERSION)-$(HOST)
LAY_OUT = CC="$(CC)" AR="$(AR)" RUSTC="$(RUSTC)" LDFLAGS="$(LDFLAGS)" LDLIBS="$(LDLIBS)" \
	sh packaging/install.sh "$(RELEASE)" "$(1)" "$(LIBDIR)" $(VERSION)
ABI = CC="$(CC)" $(PYTHON) packaging/abi.py $(1) include/dicg.h $(SHARED) packaging/abi.txt

.PHONY: install dist abi-check abi-record

install: library
	$(call LAY_OUT,$(DESTDIR)$(PREFIX))

dist: library
	rm -rf build/dist/$(DIST)
	$(call LAY_OUT,build/dist/$(DIST))
	tar -C build/dist -czf build/$(DIST).tar.gz $(DIST)

# Fails if anything in the record has gone or changed.
abi-check: library
	$(call ABI,check)

# Adds what is new to the record. To break the ABI on purpose, delete the old line first.
abi-record: library
	$(call ABI,record)
