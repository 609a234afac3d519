# test_coherence drives the model itself, so it is linked like simulate. The others run programs.
MODEL_PLUGINS := $(addprefix $(BUILD)/tests/harness/plugins/,faulty.so faulty.virtual.so)
model_NEEDS = $(addprefix $(BIN)/,simulate histcheck) $(MODEL_PLUGINS)
test-programs: $(MODEL_PLUGINS)

COHERENCE_TEST := $(BUILD)/tests/model/test_coherence
COHERENCE_LINKS := $(filter-out %/main/simulate.o,$(SIMULATE_OBJECTS)) $(VIRTUAL_RUNTIME) \
	$(VIRTUAL_LIBRARY)
model_LINKS = $(if $(filter $(COHERENCE_TEST),$@),$(COHERENCE_LINKS))
$(COHERENCE_TEST).o: private COMPILE_C += $(PLAIN_FLAGS)
$(COHERENCE_TEST): private LINK_TEST = $(LINK_VIRTUAL) -lcmocka
