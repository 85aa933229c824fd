#!/bin/sh
# Lays out the libraries, headers, pkg-config file and CMake package under one prefix. No file
# names the prefix, so the tree can be moved. Run by `make install` from the top of the checkout.
#
# usage: install.sh CARGO_OUTPUT_DIRECTORY PREFIX LIBDIR VERSION
set -eu
built=$1 prefix=$2 libdir=$3 version=$4
major=${version%%.*}
: "${CC:=cc}" "${AR:=ar}" "${OBJCOPY:=objcopy}" "${RUSTC:=rustc}"
: "${LDFLAGS:=}" "${LDLIBS:=}"

case /$libdir/ in
*//* | */./* | */../*)
    echo "LIBDIR is '$libdir'; it must be a plain path below PREFIX, such as lib or lib64" >&2
    exit 1
    ;;
esac
lib=$prefix/$libdir
up=$(echo "$libdir" | sed 's|[^/][^/]*|..|g')

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
symbols=$(sed -n 's/^[a-z].*[ *]\(dicg_[a-z0-9_]*\)(.*/\1/p' include/dicg.h)

system=$(RUSTC=$RUSTC sh packaging/system-libraries.sh "$built")
system=$(echo "$system $LDLIBS" | xargs)

# Cargo's own shared library has no version in its name, which suits programs that run from the
# checkout. The installed one is linked from the archive, so nothing is compiled twice.
install_elf() {
    soname=libdicg.so.$major shared=$libdir/libdicg.so.$version static=libdicg.a
    # One object in which only dicg_* is global: another Rust library brings the same runtime
    # symbols. Section groups go too, or the linker would merge ours with that library's by name.
    $CC -r -nostdlib -Wl,--gc-sections,--force-group-allocation $(printf ' -Wl,-u,%s' $symbols) \
        -o "$work/dicg.o" "$built/libdicg.a"
    # Unneeded symbols must go: the removed code leaves imports that the C library may lack. The
    # names of Rust functions stay, for profilers.
    $OBJCOPY --wildcard --keep-global-symbol='dicg_*' \
        --strip-unneeded --keep-symbol='_R*' --keep-symbol='_ZN*' \
        --remove-section=.llvmbc --remove-section=.llvmcmd "$work/dicg.o"
    $AR rcs "$work/libdicg.a" "$work/dicg.o"
    echo '{ global: dicg_*; local: *; };' >"$work/exports"
    $CC -shared -Wl,-soname,"$soname",--version-script,"$work/exports",--as-needed \
        -Wl,-z,defs,-z,relro,-z,now,-z,noexecstack $LDFLAGS -o "$work/shared" "$work/dicg.o" $system
    install -m 644 "$work/libdicg.a" "$lib"
    install -m 755 "$work/shared" "$prefix/$shared"
    ln -sf "libdicg.so.$version" "$lib/$soname"
    ln -sf "$soname" "$lib/libdicg.so"
}

# The archive stays as Cargo made it: Apple's linker fails on a hidden rust_eh_personality.
install_macos() {
    soname=@rpath/libdicg.$major.dylib shared=$libdir/libdicg.$version.dylib static=libdicg.a
    printf '_%s\n' $symbols >"$work/exports"
    $CC -dynamiclib -install_name "$soname" -current_version "$version" \
        -Wl,-dead_strip,-exported_symbols_list,"$work/exports" $(printf ' -Wl,-u,_%s' $symbols) \
        $LDFLAGS -o "$work/shared" "$built/libdicg.a" $system
    install -m 644 "$built/libdicg.a" "$lib"
    install -m 755 "$work/shared" "$prefix/$shared"
    ln -sf "libdicg.$version.dylib" "$lib/libdicg.$major.dylib"
    ln -sf "libdicg.$major.dylib" "$lib/libdicg.dylib"
}

# Windows has no SONAME. Programs link an import library, and find the DLL on the PATH.
install_windows() {
    import=$1 static=$2 shared=bin/dicg.dll
    install -d "$prefix/bin"
    install -m 755 "$built/dicg.dll" "$prefix/bin"
    install -m 644 "$built/$import" "$built/$static" "$lib"
}

install -d "$prefix/include/dicg" "$lib/pkgconfig" "$lib/cmake/dicg"
soname='' import='' link=-ldicg
case $($RUSTC -vV | sed -n 's/^host: //p') in
*-windows-msvc*) link=-ldicg.dll; install_windows dicg.dll.lib dicg.lib ;;
*-windows-*) install_windows libdicg.dll.a libdicg.a ;;
*-apple-*) install_macos ;;
*) install_elf ;;
esac
install -m 644 include/dicg.h include/dicg.hpp "$prefix/include"
install -m 644 include/dicg/*.hpp "$prefix/include/dicg"

pointer_bits=$($RUSTC --print cfg | sed -n 's/^target_pointer_width="\([0-9]*\)".*/\1/p')
fill() {
    sed -e "s|@VERSION@|$version|g; s|@MAJOR@|$major|g; s|@LIBDIR@|$libdir|g; s|@UP@|$up|g" \
        -e "s|@SHARED@|$shared|g; s|@SONAME@|$soname|g; s|@IMPORT@|$import|g; s|@LINK@|$link|g" \
        -e "s|@STATIC@|$static|g; s|@SYSTEM@|$system|g; s|@POINTER@|$((pointer_bits / 8))|g" \
        "packaging/$1.in" >"$work/$1"
    install -m 644 "$work/$1" "$2"
}
fill dicg.pc "$lib/pkgconfig"
fill dicgConfig.cmake "$lib/cmake/dicg"
fill dicgConfigVersion.cmake "$lib/cmake/dicg"
