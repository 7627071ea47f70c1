#!/usr/bin/env bash
# Writes an archive of the clvf command for each architecture. It is static, so it has neither ROS nor the viewer.
# Arguments: the folder to write to (dist), then the architectures (amd64 and arm64).
set -euo pipefail
cd "$(dirname "$0")/.."
out=${1:-dist}
architectures=("${@:2}")
((${#architectures[@]})) || architectures=(amd64 arm64)
version=$(sed -n 's|.*<version>\(.*\)</version>.*|\1|p' nodes/package.xml)

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir -p "$out"

# The binary holds Go's library and other people's modules, whose licences must travel with it.
third_party_licences() {
  local module folder file
  {
    echo "go $(go env GOROOT)"
    go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/clvf | sort -u
  } | while read -r module folder; do
    find "$folder/" -maxdepth 1 -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' \) | sort |
      while read -r file; do printf '==== %s: %s\n\n%s\n\n' "$module" "${file##*/}" "$(<"$file")"; done
  done
}

export CGO_ENABLED=0 GOOS=linux
for architecture in "${architectures[@]}"; do
  name=clvf-$version-linux-$architecture
  mkdir "$stage/$name"
  GOARCH=$architecture go build -trimpath -ldflags "-s -w -X main.version=$version" -o "$stage/$name/clvf" ./cmd/clvf
  third_party_licences >"$stage/$name/THIRD_PARTY_LICENCES"
  cp -r LICENSE README.md docs config "$stage/$name"
  find "$stage/$name" -name '*.go' -delete
  tar -C "$stage" --owner=0 --group=0 -czf "$out/$name.tar.gz" "$name"
  echo "$out/$name.tar.gz"
done
(cd "$out" && sha256sum clvf-"$version"-*.tar.gz >SHA256SUMS)
