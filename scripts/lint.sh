#!/usr/bin/env bash
# Runs every linter, and fails if any does. Needs build/env.sh sourced.
set -uo pipefail
cd "$(dirname "$0")/.." || exit
PATH=$PATH:$PWD/build/venv/bin

status=0
lint() {
  echo "lint: ${*:1:4}" >&2
  "$@" || status=1
}
sources() { find . \( -name build -o -name dist -o -name .git \) -prune -o -type f \( "$@" \) -print; }

# ./... leaves out programs under testdata.
mapfile -t programs < <(sources -path '*/testdata/*' -name main.go | xargs -r dirname)
lint env CGO_ENABLED=0 go vet ./...
lint go vet -tags ros,gl ./... "${programs[@]}"
lint env CGO_ENABLED=0 golangci-lint run --allow-serial-runners ./...
lint golangci-lint run --build-tags ros,gl --allow-serial-runners ./... "${programs[@]}"

lint ruff check .
mapfile -t python < <(sources -name '*.py' -not -path './tests/*' -not -path '*/testdata/*')
((${#python[@]} == 0)) || lint mypy "${python[@]}"

mapfile -t shell < <(sources -name '*.sh' -o -path ./.ci/run)
lint shellcheck "${shell[@]}"
exit $status
