packaging_NEEDS = all man $(COMPLETION)
