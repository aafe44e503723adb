#!/usr/bin/env bash
# Runs the last commit's tests on Node 24, which the image ships. Arguments go to vitest.
source "$(dirname "$0")/lib.sh"

conda_forge "$scratch/node" nodejs=24
export PATH="$scratch/node/bin:$PATH"
# Native modules must be built against this Node's headers, whatever npm's own settings say.
export npm_config_nodedir="$scratch/node"
[[ $(node --version) == v24.* ]] || fail "Expected Node 24, but got $(node --version)."

# A copy, since node_modules serves one version of Node.
git clone --quiet . "$scratch/connector"
cd "$scratch/connector" || exit
step retry npm ci
step npm test -- "$@"
