# shellcheck shell=bash
# Completion for ceu-check. It reads the program's own help, and so is never out of date.

_ceu_check_offer() { mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen "$@" -- "$current"); }

_ceu_check() {
  local tool=${1/#\~/$HOME} current=$2 previous=$3 commands command='' word options value
  COMPREPLY=()
  commands=$("$tool" --help 2>/dev/null | sed -n '/^Subcommands:/,/^$/s/^  \([a-z]*\) .*/\1/p')
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    if [[ -z $command && $'\n'$commands$'\n' == *$'\n'"$word"$'\n'* ]]; then command=$word; fi
  done
  # A line for each option: its names, and the value that it takes.
  options=$("$tool" "${command:-verify}" --help 2>/dev/null | sed -n -E 's/^  (-[^ ]* ?[^ ]*)  .*/\1/p')
  value=$(awk -v name=",$previous," 'index("," $1 ",", name) { print $2 }' <<<"$options")

  case $value in
    *'|'*) _ceu_check_offer -W "${value//|/ }" ;;
    DIR) _ceu_check_offer -d ;;
    FILE | PATH) _ceu_check_offer -f ;;
    PROGRAM | COMMAND) _ceu_check_offer -c ;;
    ?*) ;;
    *)
      if [[ $current == -* ]]; then
        _ceu_check_offer -W "$(cut -d ' ' -f 1 <<<"$options" | tr , ' ')"
      elif [[ $command == explain ]]; then
        _ceu_check_offer -W "$("$tool" explain | cut -d ' ' -f 1)"
      elif [[ $command != conform && $command != fuzz ]]; then
        [[ -n $command ]] || _ceu_check_offer -W "$commands"
        _ceu_check_offer -f -X '!*.ceu' -o plusdirs
      fi
      ;;
  esac
}

complete -o filenames -F _ceu_check ceu-check
