# Sourced, from the root, by the steps that compare today's code with the last release.
#
# To release, name the commit here and run `.ci/steps/api.sh --release` in a checkout of it.
RELEASE=d2f8780

git cat-file -e "$RELEASE^{commit}" || {
  echo "The release $RELEASE is not in this clone; run git fetch --unshallow" >&2
  exit 2
}

# extract_release FOLDER PATH...: copies these paths, as they were released, into FOLDER.
extract_release() {
  mkdir -p "$1"
  git archive "$RELEASE" "${@:2}" | tar --extract --directory "$1"
}
