#!/bin/bash
# Prints a hash of the C sources in some folders: digest.sh PARENT FOLDER...
set -euo pipefail
cd "$1"
find "${@:2}" -name '*.[ch]' -print0 | LC_ALL=C sort -z | xargs -0 cat | sha256sum | cut -c1-32
