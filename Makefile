CODE15 := target/release/code15
PYTHON := .venv/bin/python
PYTHON_SOURCES := audio-fixtures/tools bench examples models/tuning packaging

.PHONY: build demo test lint bench bench-speech replies fixtures package soak model simulate tune learn bench-learning

build:
	@scripts/setup.sh build
	cargo build --release --locked

model: build
	$(CODE15) models fetch

demo: model
	@echo
	@echo "A minute of radio traffic, through the real pipeline. The voices are synthetic."
	@echo
	@$(CODE15) replay audio-fixtures/shift.wav --roster audio-fixtures/roster.csv
	@echo
	@echo "Next, watch a shift live in the console:  $(CODE15) demo"

# Tests run side by side, and whisper's threads spin when they have to share cores.
test: model
	@scripts/setup.sh test
	@$(MAKE) --no-print-directory node_modules/.installed
	CODE15_THREADS=1 cargo test --release --locked --workspace --no-fail-fast
	$(if $(CODE15_CAP_SCHEMA),CODE15_THREADS=1 cargo test --release --locked --workspace --test end_to_end -- --ignored record::cap)

lint: node_modules/.installed .venv/.lint
	cargo fmt --all --check
	cargo clippy --release --locked --workspace --all-targets -- -D warnings
	npm run --silent lint
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy $(PYTHON_SOURCES)

# Run benchmarks with nothing else running. docs/benchmarks.md explains each.
bench: bench-speech node_modules/.installed
	cargo run --release --locked --quiet -p code15-radio --example mdc_sensitivity
	cargo bench --locked --quiet -p code15 --bench live
	cargo bench --locked --quiet -p code15 --bench live -- load
	cargo bench --locked --quiet -p code15 --bench gateway
	cargo run --release --locked --quiet -p code15-journal --example search_benchmark
	node tests/console/browser/benchmark.js

# CLIPS is a manifest, and ROSTER the roster that goes with it.
bench-speech: model .venv/.bench
	$(PYTHON) bench/peer.py speed $(CLIPS) $(if $(ROSTER),--roster $(ROSTER))

replies: .venv/.voices
	$(PYTHON) audio-fixtures/tools/make_replies.py target/replies
	$(PYTHON) audio-fixtures/tools/make_traffic.py target/traffic

# SPEECH is a folder of real people's speech. models/tuning/README.md explains each step.
WORK ?= target/tuning
SEED ?= 0
TUNING := PYTHONPATH=audio-fixtures/tools OMP_NUM_THREADS=1 $(PYTHON) models/tuning
STOCK = $$($(CODE15) models fetch base --json | $(PYTHON) -c 'import json; print(json.loads(input())["path"])')
tune: model .venv/.voices .venv/.tuning
	@test -n "$(SPEECH)" || { echo "Name a folder of real speech: make tune SPEECH=FOLDER" >&2; exit 2; }
	$(TUNING)/corpus.py $(WORK) --speech "$(SPEECH)" --seed $(SEED)
	$(TUNING)/train.py $(WORK) --stock "$(STOCK)" --seed $(SEED)
	$(TUNING)/limits.py $(WORK) --code15 $(CODE15) --seed $(SEED)
	$(PYTHON) audio-fixtures/tools/make_replies.py $(WORK)/report/synthetic
	$(TUNING)/real_sets.py $(WORK) $(WORK)/report
	for set in $(WORK)/report/*; do \
		$(CODE15) eval $$set/manifest.jsonl --roster $$set/roster.csv \
			--model $(WORK)/radio.safetensors --fail-on-false-clear || exit; \
	done

# REVIEWED is a folder from `code15 export reviewed`. docs/learning.md explains each step.
learn: WORK = target/learning
learn: .venv/.voices .venv/.tuning
	@test -n "$(REVIEWED)" || { echo "Name the exported reviews: make learn REVIEWED=FOLDER" >&2; exit 2; }
	@test -n "$$(command -v $(CODE15))" || $(MAKE) --no-print-directory build
	$(TUNING)/learn.py "$(REVIEWED)" "$(WORK)" --stock "$(STOCK)" --code "$(CODE)" --seed $(SEED)

bench-learning: model .venv/.voices .venv/.tuning
	$(PYTHON) bench/learning.py target/made-up-centre --code15 $(CODE15)

fixtures: .venv/.voices
	$(PYTHON) audio-fixtures/tools/make_fixtures.py
	test -f models/near-misses.zip || $(PYTHON) audio-fixtures/tools/make_near_misses.py models/near-misses.zip

package:
	@scripts/setup.sh build
	packaging/build-deb.sh

soak: model
	@scripts/setup.sh test
	cargo bench --locked --quiet -p code15 --bench gateway -- soak

# About three minutes on one core. Then each fault in the simulator's faults/ must be caught.
simulate:
	SHIFTS=$(or $(SHIFTS),100000) cargo test --release --locked -p code15-watch --test simulator -- --nocapture
	SHIFTS=$(or $(ENGINE_SHIFTS),5000) cargo test --release --locked -p code15-engine --test simulator -- --nocapture
	gateway/watch/tests/simulator/faults/run

node_modules/.installed: package-lock.json
	npm ci --no-audit --no-fund
	@touch $@

.venv/.%: scripts/requirements-%.txt
	@scripts/setup.sh $(if $(filter voices,$*),voices,test)
	@test -x $(PYTHON) || python3 -m venv .venv
	$(PYTHON) -m pip install --quiet -r $<
	@touch $@
