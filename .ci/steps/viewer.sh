#!/usr/bin/env bash
# Lints and type-checks the viewer's JavaScript, and drives its pages in headless Chromium.
set -euo pipefail
cd "$(dirname "$0")/../.."

has() { command -v "$1" >/dev/null; }
missing=()
has node && has npm || missing+=(nodejs npm)
[ -n "${CHROMIUM:-}" ] || has chromium || has chromium-browser || has google-chrome ||
  missing+=(chromium fonts-liberation)
source .ci/apt.sh
[ ${#missing[@]} -eq 0 ] || apt_install "${missing[@]}"

source .ci/binary.sh

cd crates/viewer
npm ci
npm run lint
npm run types
npm test
