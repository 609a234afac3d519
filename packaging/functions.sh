#!/bin/sh
# functions.sh HEADER...: prints the functions that public headers declare, one a line.
sed -n 's/^LOCLIN_API [^(]*\(loclin_[a-z0-9_]*\)(.*/\1/p' "$@"
