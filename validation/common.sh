#!/usr/bin/env bash
# Shared by the validation scripts. Results are kept in build/validation, so a run that was stopped goes on.

root="$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)"
ballast="${BALLAST:-$root/build/ballast}"
results="${RESULTS:-$root/build/validation}"
mkdir -p "$results"

# use_quick_cores: from here on, these names mean the ready platforms with cores 2.2 and 2.7 times as quick. The cases
# that set two programs side by side had their work chosen for those.
use_quick_cores() {
  mkdir -p "$results/quick-cores"
  cd "$results/quick-cores" || return
  for name in ethernet marenostrum3 mixed; do
    sed 's/"5.4Gf"/"12Gf"/g; s/"7.8Gf"/"20.8Gf"/g' "$root/platforms/$name.xml" >$name
  done
}

# keep NAME ARGUMENTS...: runs ballast with --json, unless the result NAME is there already.
keep() {
  local file="$results/$1.json"
  shift
  [[ -s "$file" ]] && return
  echo "ballast $*" >&2
  "$ballast" --json "$@" >"$file.partial"
  mv "$file.partial" "$file"
}

# in_background COMMAND...: runs it once a core is free. `finish` waits for all, and fails if any did.
running=0
in_background() {
  if ((running >= ${JOBS:-$(nproc)})); then wait -n; else running=$((running + 1)); fi
  "$@" &
}
finish() {
  for (( ; running > 0; --running)); do wait -n; done
}

# table FILTER FILES...: prints Markdown from a jq filter that gives an array for each row, the header first.
table() {
  local filter="$1"
  shift
  jq --slurp --raw-output '
    def fixed($digits): (. * pow(10; $digits) | round) as $n | ($n | fabs | tostring) as $text
      | (("0" * ($digits + 1 - ($text | length))) // "") + $text
      | (if $n < 0 then "-" else "" end) + (if $digits > 0 then .[:-$digits] + "." + .[-$digits:] else . end);
    def percent: (100 * . | fixed(1)) + "%";
    def seconds: if . == 0 then "0" else fixed([0, 2 - (log10 | floor)] | max) end;
    def median: sort | (.[(length - 1) / 2 | floor] + .[length / 2 | floor]) / 2;
    def row: "| " + (map(tostring) | join(" | ")) + " |";
    ['"$filter"'] | (.[0] | row), (.[0] | map("---") | row), (.[1:][] | row)' "$@"
}

# publish PAGE NAME: puts standard input between the page's two markers for NAME.
publish() {
  local page="$root/docs/$1" content
  content="$(cat)"
  [[ -n "$content" ]]
  CONTENT="$content" awk -v name="$2" '
    $0 == "<!-- end " name " -->" { skipping = 0 }
    !skipping { print }
    $0 == "<!-- begin " name " -->" { print ENVIRON["CONTENT"]; skipping = 1 }' "$page" >"$page.partial"
  mv "$page.partial" "$page"
}
