# shellcheck shell=bash
# What `run`, `tests/run` and the package builder share. Source it from the top of the checkout.

# Installs those packages of the given lists that are missing.
install_packages() {
  local package missing=() as_root=()
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian: install the equivalents of the packages in $* yourself." >&2
    return 0
  fi
  local installed
  installed=$(dpkg-query -W -f='${db:Status-Status} ${Package}\n')
  while read -r package; do
    grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
  done < <(grep -hv -e '^#' -e '^$' "$@")
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "Installing ${missing[*]}" >&2
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq >&2 || echo "Going on with the old package lists." >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# Builds in the folder $1 with the Meson options that follow. It is silent unless it fails.
build_in() {
  local folder=$1 output
  shift
  if [ -f "$folder/build.ninja" ]; then
    [ $# = 0 ] || output=$(meson configure "$folder" "$@" 2>&1)
  else
    echo "Building in $folder; the first time takes a few minutes." >&2
    output=$(meson setup "$folder" "$@" 2>&1)
  fi && output=$(ninja -C "$folder" 2>&1) && return 0
  echo "$output" >&2
  return 1
}
