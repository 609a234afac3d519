#!/bin/sh
# pkgconfig.sh VERSION PREFIX LIBDIR: prints loclin.pc.
set -eu

escape() {
    printf '%s' "$1" | sed 's/[[:space:]\\"'\''#]/\\&/g'
}

version=$1 prefix=${2%/} libdir=$3
case $libdir in
"$prefix"/*) libdir="\${prefix}${libdir#"$prefix"}" ;;
esac

# Outside /usr the loader may not look, so programs are told where the library is.
rpath=" -Wl,-rpath,\${libdir}"
[ "$prefix" != /usr ] || rpath=

cat <<EOF
prefix=$(escape "$prefix")
libdir=$(escape "$libdir")
includedir=\${prefix}/include

Name: loclin
Description: Concurrent queues, stacks and pools
Version: $version
Cflags: -I\${includedir}
Libs: -L\${libdir}$rpath -lloclin
Libs.private: -pthread
EOF
