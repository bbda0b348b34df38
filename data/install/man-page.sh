#!/bin/bash
# Prints the man page of the program $1, made from its own help so that the two cannot differ.
set -euo pipefail
export LC_ALL=C.UTF-8 LANGUAGE=C
program=$1
escape() { sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e 's/…/.../g'; }

cat <<'ROFF'
.TH EPICARD 1
.SH NAME
epicard \- record cardiac electrograms and map each beat
.SH SYNOPSIS
.B epicard
[\fIFILE\fR] [\fB\-\-source\fR \fISPEC\fR] [\fB\-\-layout\fR \fIL\fR] [\fB\-\-profile\fR \fIP\fR]
.br
.B epicard
\fICOMMAND\fR [\fIARGUMENTS\fR]
.SH DESCRIPTION
Without a command, Epicard opens its window, on a file or on a source. The commands need no
display. Tables go to standard output as CSV, with an empty cell for an unknown value; messages go
to standard error. No file is replaced without \fB\-\-force\fR.
.PP
A source is \fINAME\fR[:\fIARGUMENT\fR][,\fIkey\fR=\fIvalue\fR...]; \fBepicard devices\fR lists them.
.PP
Epicard is not a certified medical device.
.SH COMMANDS
ROFF
"$program" --help | sed -n 's/^  epicard \([a-z]\)/\1/p' | while read -r command usage; do
  echo ".SS $command $usage" | escape
  "$program" "$command" --help | escape | awk '
    NR == 4 { print $0 "." }
    /^  \\-/ && !/\\-help/ { sub(/^ +/, ""); split($0, part, /   +/); print ".TP\n.B " part[1] "\n" part[2] }'
done
cat <<'ROFF'
.SH EXIT STATUS
0 on success, 1 on a failure, 2 on wrong usage.
.SH FILES
.TP
.I ~/Epicard
The studies, unless the preferences name another folder.
.TP
.I ~/.config/epicard/settings.ini
What the window remembers.
.SH SEE ALSO
The manual in \fI/usr/share/doc/epicard\fR.
ROFF
