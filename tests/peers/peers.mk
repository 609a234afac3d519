peers_NEEDS = all peers
test-peers: ## check the peers against their promises
