#!/bin/bash
# Prints the gettext template. A translation goes beside this as LANGUAGE.po, and into LINGUAS.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/../.."
# The last four functions translate their own formats.
find app backend ui data/ui -name '*.[ch]' -o -name '*.ui' | LC_ALL=C sort |
  xgettext --files-from=- --output=- --from-code=UTF-8 --package-name=epicard --keyword=_ --keyword=N_ \
    --keyword=ep_fail:3 --keyword=ep_recording_warn:2 --keyword=ep_command_warn:1 --keyword=ep_points_warn:2
