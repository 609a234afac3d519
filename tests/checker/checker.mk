checker_NEEDS = $(BIN)/histcheck

CHECKER_BENCH := $(BUILD)/tests/checker/bench/bench_histcheck

$(CHECKER_BENCH): $(CHECKER_BENCH).o $(BUILD)/tests/checker/generate.o $(BENCHMARK) \
		$(LIBRARY_OBJECTS)
	$(call step,LINK)
	$(Q)$(LINK_PROGRAM)

.PHONY: bench-checker
bench-checker: $(CHECKER_BENCH) $(BIN)/histcheck ## time histcheck on long histories; CASE=NAME for one
	@$(CHECKER_BENCH) $(BIN)/histcheck $(BUILD)/bench.hist $(CASE)
