#!/usr/bin/env bash
# Installs the package in each way that a user can, and uses it. The install from git takes the last commit.
source "$(dirname "$0")/lib.sh"
root=$PWD

# check_demo COMMAND...
check_demo() {
  local folder
  folder=$(mktemp -d -p "$scratch")
  "$@" demo --dir "$folder"
  unzip -tq "$folder"/savvas/SIS/*.zip
}

# check_own_source MODULE COMMAND...: a district's module in the current folder, through to a delivered zip.
check_own_source() {
  local name=${1%.mjs}
  mkdir "$name-inbox"
  cat >"$name.yaml" <<YAML
timezone: America/Chicago
source: { type: ./$1, familyName: Inventado }
destination: { type: folder, path: $name-inbox }
YAML
  "${@:2}" run --first-upload --config "$name.yaml"
  unzip -p "$name-inbox"/*.zip users.csv >"$name-users.csv"
  grep -q 'student-1.*Inventado' "$name-users.csv" || fail "The zip from $1 lacks its student."
}

echo '=== In a clone'
npm pack --loglevel warn --pack-destination "$scratch"
[[ -x dist/src/cli/main.js ]] || fail 'The build left the command without permission to execute.'
npx --offline connector --version

echo '=== From the tarball, installed globally'
cp -r test/package "$scratch/district"
cd "$scratch/district" || exit
retry npm install --global --prefix "$scratch/global" "$scratch"/connector-*.tgz
check_demo "$scratch/global/bin/connector"
check_own_source function-sis.mjs "$scratch/global/bin/connector"

echo '=== From a git URL, into an empty project'
mkdir "$scratch/project"
cd "$scratch/project" || exit
echo '{ "private": true, "type": "module" }' >package.json
retry npm install "git+file://$root#$(git -C "$root" rev-parse HEAD)"
cp "$root"/test/package/* .
check_demo node_modules/.bin/connector
check_own_source my-sis.mjs node_modules/.bin/connector
check_own_source function-sis.mjs node_modules/.bin/connector
"$root/node_modules/.bin/tsc" --noEmit --strict --skipLibCheck --module nodenext --target es2023 typed-sis.ts
echo 'The exported types resolve.'
