# Sourced, from the root, by the steps that run the command. It is built unless VEILPATH names it.
if [ -z "${VEILPATH:-}" ]; then
  cargo build --quiet --locked --bin veilpath
  VEILPATH="$(realpath "${CARGO_TARGET_DIR:-target}")/debug/veilpath"
fi
# Steps change their folder, so a relative path is made absolute.
[[ $VEILPATH != */* ]] || VEILPATH=$(realpath "$VEILPATH")
export VEILPATH
