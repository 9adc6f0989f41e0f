# Sourced, from the root, by the steps that build packages. They share one target directory and
# build without optimisation, since they test what is built and not how fast it runs.
CARGO_TARGET_DIR="$(realpath -m "${CARGO_TARGET_DIR:-target}")/quick"
export CARGO_TARGET_DIR
export CARGO_PROFILE_RELEASE_OPT_LEVEL=0
export CARGO_PROFILE_RELEASE_LTO=off
export CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16
export PIP_DISABLE_PIP_VERSION_CHECK=1

source .ci/apt.sh
python3 -c 'import ensurepip' 2>/dev/null || apt_install python3 python3-venv

# Puts Python's build and test tools on the PATH, in a virtual environment of their own.
use_python_tools() {
  local tools="$CARGO_TARGET_DIR/tools"
  "$tools/bin/pip" --version >/dev/null 2>&1 || python3 -m venv --clear "$tools"
  source "$tools/bin/activate"
  pip install --quiet --requirement python/requirements.txt
}
