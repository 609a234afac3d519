# This test builds for itself, from the last commit.
install_NEEDS = dist
