# This test builds for itself, from the last commit.
install_NEEDS = dist
test-install: ## install the last commit, and use it without the source
