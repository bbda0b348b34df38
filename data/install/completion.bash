# shellcheck shell=bash
# Completes Epicard's commands, options and sources by asking the program, so it is never stale.
_epicard() {
  local line=${COMP_LINE:0:COMP_POINT} program=${COMP_WORDS[0]} words
  local current=${line##* }
  local before=${line%"$current"} command=()
  local commands
  commands=$("$program" --help | sed -n 's/^  epicard \([a-z][a-z-]*\) .*/\1/p')
  if [ "$COMP_CWORD" -gt 1 ] && grep -qxF -e "${COMP_WORDS[1]}" <<<"$commands"; then
    command=("${COMP_WORDS[1]}")
  fi
  case "$before$current" in
    *" --source $current") words=$("$program" devices | sed -n '2,$s/^"\?\([a-z][^,"]*\).*/\1/p') ;;
    *" --method $current") words="downslope slope peak" ;;
    *" --surface $current") words="plane torso" ;;
    *" --paper $current") words="a4 letter" ;;
    *" --slope $current") words="falling rising" ;;
    *" --kind $current") words="unipolar bipolar" ;;
    *" -"*) [[ $current != -* ]] || words=$("$program" "${command[@]}" --help | grep -oe '--[a-z][a-z-]*') ;;
    *) [ "$COMP_CWORD" -gt 1 ] || words=$commands ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "${words:-}" -- "$current" | sort -u)
  # Bash starts a new word after a colon.
  if [[ $current == *:* && $COMP_WORDBREAKS == *:* ]]; then
    COMPREPLY=("${COMPREPLY[@]#"${current%:*}:"}")
  fi
}
complete -o default -F _epicard epicard
