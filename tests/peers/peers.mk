peers_NEEDS = all peers
