PYTHON ?= /usr/bin/python3
RUN_PYTHON = BUILD='$(abspath $(BUILD))' PYTHONPATH='$(CURDIR)/tests' PYTHONDONTWRITEBYTECODE=1 $(PYTHON)

$(BUILD)/tests/bench/peer: $(call objects,tests/bench/peer.c)
$(BUILD)/tests/bench/kernel: $(call objects,tests/bench/kernel.c $(KERNEL_SOURCES))
$(BUILD)/tests/bench/peer $(BUILD)/tests/bench/kernel:
	@mkdir -p $(@D)
	$(call say,LINK $@)$(LINK) -o $@ $^ $(GMIME_LIBS)

bench: core $(BUILD)/tests/bench/peer $(BUILD)/tests/bench/kernel
	@$(RUN_PYTHON) tests/bench/bench.py $(ROWS)
