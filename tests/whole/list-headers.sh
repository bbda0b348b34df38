#!/bin/sh
# Prints a C file that includes every header of the checkout in $1.
cd "$1" || exit 1
find backend ui app -name '*.h' | sort | sed 's|^backend/||; s|.*|#include "&"|'
