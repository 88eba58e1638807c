.PHONY: build solvers test

build:
	cargo build --locked --release

# Puts pinned versions of Z3 and Eldarica in the user's data directory.
solvers:
	cargo run --locked --quiet -- solvers --install

test: solvers
	cargo test --locked
