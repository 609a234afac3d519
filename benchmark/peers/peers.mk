# Plug-ins over other people's libraries: $(BUILD)/peers/NAME.so from NAME.c or NAME.cc here.

PEER_SOURCES := $(wildcard benchmark/peers/*.c benchmark/peers/*.cc)
PEER_NAMES := $(basename $(notdir $(PEER_SOURCES)))
PEERS := $(PEER_NAMES:%=$(BUILD)/peers/%.so)

# NAME_HEADER and NAME_PACKAGE are what a peer needs, and NAME_LIBS what it links.
boost_HEADER := boost/lockfree/policies.hpp
boost_PACKAGE := libboost-dev
ck_HEADER := ck_md.h
ck_PACKAGE := libck-dev
ck_LIBS := -lck
moodycamel_HEADER := concurrentqueue/concurrentqueue.h
moodycamel_PACKAGE := libconcurrentqueue-dev
tbb_HEADER := oneapi/tbb/version.h
tbb_PACKAGE := libtbb-dev
tbb_LIBS := -ltbb
urcu_HEADER := urcu/config.h
urcu_PACKAGE := liburcu-dev
xenium_HEADER := xenium/policy.hpp
xenium_PACKAGE := libxenium-dev

# Being a plug-in must cost a peer nothing: no PLT, no call to reach a thread-local, no assertions.
PEER_FLAGS := -fPIC -fvisibility=hidden -fno-plt -ftls-model=initial-exec -DNDEBUG

.PHONY: peers $(PEER_NAMES:%=package-of-%)
peers: $(PEERS) ## plug-ins over other libraries, in build/peers (scripts/setup.sh --peers)

$(PEER_NAMES:%=package-of-%): package-of-%:
	$(if $($*_HEADER),$(call need,$($*_HEADER),$($*_PACKAGE),c++))

$(call objects,$(PEER_SOURCES)): PART_FLAGS = $(BENCHMARK_FLAGS) $(PEER_FLAGS)
$(call objects,$(PEER_SOURCES)): $(BUILD)/benchmark/peers/%.o: | package-of-%

$(PEERS): $(BUILD)/peers/%.so: $(BUILD)/benchmark/peers/%.o
	$(call step,LINK)
	$(Q)$(CXX) $(CFLAGS) $(LDFLAGS) -shared -pthread -Wl,--as-needed $< $($*_LIBS) -o $@
