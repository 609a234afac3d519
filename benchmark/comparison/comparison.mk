# The figures of docs/performance.md. BENCH_OUT is replaced on each run.
BENCH_OUT = $(abspath $(BUILD))/bench
COSTS := $(BUILD)/benchmark/comparison/costs

$(COSTS): $(COSTS).o $(BENCHMARK) $(LIBRARY_OBJECTS)
	$(call step,LINK)
	$(Q)$(LINK_PROGRAM)

$(COSTS).o: | benchmark-packages

.PHONY: bench
bench: all peers $(COSTS) ## compare with other libraries; ten minutes, on an idle machine
	rm -rf '$(BENCH_OUT)'
	cd $(BUILD)/peers && LOCLIN_BIN='$(abspath $(BIN))' '$(CURDIR)/scripts/sweep.sh' \
		'$(CURDIR)/benchmark/comparison/peers.conf' -out '$(BENCH_OUT)'
	$(COSTS) -plugin $(BUILD)/peers/moodycamel.so,$(BUILD)/peers/ck.so \
		ll_queue ll_stack lld_lcrq llpd_ms moodycamel ck_stack >'$(BENCH_OUT)/costs.csv'
	@cat '$(BENCH_OUT)/costs.csv'

test-peers: $(COSTS)
