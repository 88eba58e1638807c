.PHONY: bench build soak solvers test test-tools

build:
	cargo build --locked --release

# Puts pinned versions of Z3 and Eldarica in the user's data directory. The binary is built as the
# tests build it, since `cargo run` picks other features and would compile the crate once more.
solvers:
	cargo build --locked --bins --tests
	"$${CARGO_TARGET_DIR:-target}/debug/tracebound" solvers --install

# Installs GNU parallel, Chromium, OCaml, cvc5 and Spot if they are missing. The tests of `bench` run the
# first two, the library is compared with OCaml's, cvc5 confirms certificates, and Spot automata.
# Storm, which reads `emit drn`, comes from PyPI into a venv of its own.
test-tools: target/storm/installed
	tests/install-tools

test: solvers test-tools
	cargo test --locked

# The long run of the random programs, and a minute of each fuzz test.
soak: solvers
	TRACEBOUND_SOAK=60 cargo test --locked --release --lib -- --nocapture

# Measures each figure of docs/performance.md.
bench: build target/storm/installed
	target/storm/bin/python benchmarks/measure.py

target/storm/installed:
	python3 -m venv target/storm
	target/storm/bin/pip install --quiet 'stormpy>=2,<3'
	touch $@
