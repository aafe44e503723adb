#!/usr/bin/env bash
# Builds the Dockerfile with buildah and takes a district through docs/deploy.md in the image. Needs no Docker engine.
# Run it as root. The base image is made locally, with debootstrap and micromamba, and kept for the next time.
source "$(dirname "$0")/../.ci/lib.sh"
base=localhost/connector-base:24
image=localhost/connector:check
export BUILDAH_ISOLATION=chroot BUILDAH_FORMAT=docker

if ! buildah inspect --type image "$base" >/dev/null 2>&1; then
  step bash scripts/base-image.sh "$scratch/rootfs"
  container=$(buildah from scratch)
  buildah add --quiet "$container" "$scratch/rootfs" /
  buildah config --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin \
    --env NODE_EXTRA_CA_CERTS=/etc/ssl/host-certificates.crt "$container"
  buildah commit --quiet --rm "$container" "$base"
fi
step buildah build --layers --pull-never --build-arg "BASE_IMAGE=$base" --tag "$image" .

container=$(buildah from --pull-never "$image")
# A process in a chroot outlives the buildah that started it.
trap 'cat "$scratch"/pids/* 2>/dev/null | xargs -r kill || true; buildah rm "$container" >/dev/null; clean_up' EXIT
install -d -o 1000 -g 1000 "$scratch"/{config,state,practice,pids}
# The user must be able to reach the mounts.
chmod 755 "$scratch"

# buildah runs neither the entrypoint nor the health check, so they are read from the image, a word a line.
recorded() {
  buildah inspect --type image --format "{{range .Docker.Config.$1}}{{println .}}{{end}}" "$image" | sed '/^$/d'
}
mapfile -t entrypoint < <(recorded Entrypoint)
mapfile -t default_command < <(recorded Cmd)
mapfile -t health_check < <(recorded Healthcheck.Test | tail -n +2)

inside() {
  buildah run -v "$scratch/config:/config" -v "$scratch/state:/state" -v "$scratch/practice:/practice" \
    -v "$scratch/pids:/pids" "$container" -- "$@" </dev/null
}

# As "docker run IMAGE ARGUMENT...".
connector() {
  inside "${entrypoint[@]}" "$@"
}

# start NAME ARGUMENT...: as "docker run --detach".
start() {
  # shellcheck disable=SC2016
  inside sh -c 'echo $$ >"/pids/$0" && exec "$@"' "$1" "${entrypoint[@]}" "${@:2}" >"$scratch/$1.log" 2>&1 &
}

# stop NAME JOB: as "docker stop". Its status is the command's.
stop() {
  kill -TERM "$(cat "$scratch/pids/$1")"
  wait_until 60 test ! -e "/proc/$(cat "$scratch/pids/$1")" || fail "$1 did not stop on SIGTERM."
  rm "$scratch/pids/$1"
  wait "$2"
}

# await_log NAME TEXT. Gives up early on buildah's word that the command has ended.
await_log() {
  wait_until 180 grep -q -e "$2" -e '^subprocess exited' "$scratch/$1.log" || true
  grep -q "$2" "$scratch/$1.log" || fail "$1 never said $2: $(cat "$scratch/$1.log")"
}

practice_setting() {
  sed -n "s/^  $1: //p" "$scratch/practice/connector.yaml"
}

echo '=== The image'
[[ $(inside id -u) == 1000 ]] || fail 'The image does not run as user 1000.'
[[ $(inside node --version) == v24.* ]] || fail 'The image does not have Node 24.'
if inside sh -c 'command -v g++ || test -w /opt/connector/dist'; then fail 'The image has a compiler, or writable code.'; fi
step connector demo

echo "=== A district's own source"
cp test/package/{function-sis,roster}.mjs "$scratch/config"
cat >"$scratch/config/own.yaml" <<YAML
timezone: America/Chicago
source: { type: ./function-sis.mjs, familyName: Inventado }
destination: { type: folder, path: /state }
YAML
connector run --dry --config own.yaml

echo '=== From nothing to a first upload'
start practice demo --serve --dir /practice
practice_job=$!
await_log practice CONNECTOR_CONFIG=
practice_setting consumerKey >"$scratch/practice/sis-key"
connector init --source oneroster --timezone America/Chicago --host-key "$(practice_setting hostKey)" \
  --set 'schedule=*/20 * * * * *' \
  --set source.auth=oauth2 \
  --set "source.url=$(practice_setting url)" \
  --set "source.tokenUrl=$(practice_setting tokenUrl)" \
  --set 'source.consumerKey={file: /practice/sis-key}' \
  --set 'source.consumerSecret={file: /practice/sis-secret}' \
  --set destination.host=127.0.0.1 \
  --set "destination.port=$(practice_setting port)" \
  --set "destination.username=$(practice_setting username)" \
  --set 'destination.password={file: /practice/sftp-password}'
step connector doctor
step connector run --dry
step connector run --first-upload
[[ -d $scratch/state/connector ]] || fail 'The state is not on the volume.'

echo '=== A scheduled night'
inbox=$scratch/practice/savvas/SIS
rm "$inbox"/*.zip
start daemon "${default_command[@]}"
daemon_job=$!
await_log daemon '"outcome":"delivered"'
step inside "${health_check[@]}"
stop daemon "$daemon_job" || fail "The daemon ended with status $?."
cat "$scratch/daemon.log"
unzip -tq "$inbox"/*.zip

echo "=== A CronJob's night"
rm "$inbox"/*.zip
connector daemon --once
unzip -tq "$inbox"/*.zip
stop practice "$practice_job"
echo "The image passed in $SECONDS s."
