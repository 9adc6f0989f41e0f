# Sourced, from the root, by the steps that compare today's code with the last release.
#
# To release, name the commit here and run `.ci/steps/api.sh --release` in a checkout of it.
RELEASE=d2f8780
# Of what that wrote into .ci/api/released.txt, so that no promise is dropped by editing the file.
RELEASE_API_SHA256=c84a78e566cc7004d48929c5cfc7c05e5a283954f97947b2144ac99bc8a1598c

git cat-file -e "$RELEASE^{commit}" || {
  echo "The release $RELEASE is not in this clone; run git fetch --unshallow" >&2
  exit 2
}

# extract_release FOLDER PATH...: copies these paths, as they were released, into FOLDER.
extract_release() {
  mkdir -p "$1"
  git archive "$RELEASE" "${@:2}" | tar --extract --directory "$1"
}
