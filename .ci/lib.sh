# shellcheck shell=bash
# Sourced by each check: moves to the project's root, and gives it a $scratch folder that goes when it ends.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
scratch=$(mktemp -d)

clean_up() {
  local job
  for job in $(jobs -p); do kill -KILL "$job" 2>/dev/null || true; done
  wait 2>/dev/null
  rm -rf "$scratch"
}
trap clean_up EXIT

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

step() {
  echo "=== [$SECONDS s] $*"
  "$@"
}

# For downloads only: a check that fails must stay failed.
retry() {
  local pause
  for pause in 5 30; do
    "$@" && return
    echo "Trying again in $pause s: $*" >&2
    sleep "$pause"
  done
  "$@"
}

# conda_forge PREFIX PACKAGE...
conda_forge() {
  command -v micromamba >/dev/null || fail 'micromamba is not installed. It fetches Node 24 and the deployment tools.'
  retry micromamba create --quiet --yes --override-channels --channel conda-forge --prefix "$@"
}

# wait_until SECONDS COMMAND...
wait_until() {
  local deadline=$((SECONDS + $1))
  until "${@:2}" >/dev/null 2>&1; do
    ((SECONDS < deadline)) || return 1
    sleep 1
  done
}
