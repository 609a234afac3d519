.PHONY: test-slurm
test-slurm: $(addprefix $(BIN)/,analyze prodcon) ## sweeps on a one-node Slurm, started on loopback
	@$(TEST_ENVIRONMENT) tests/slurm/run.sh
