examples_NEEDS = all examples
$(BUILD)/tests/examples/test_pool: $(BUILD)/examples/pool.o
