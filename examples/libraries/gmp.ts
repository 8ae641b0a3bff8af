// packages: libgmp-dev
// bindgen: gmp.h --pkg-config gmp
import { deepStrictEqual as eq, ok } from "node:assert";
import * as G from "./bindings.ts";

using lib = G.open();
const s = lib.symbols;
const n = G.mpz_t.create(), p = G.mpz_t.create(), r = G.mpz_t.create();
s.mpz_inits(n, p, r, null);
s.mpz_set_ui(n, 1);
for (let i = 1; i <= 25; i++) s.mpz_mul_ui(n, n, i);
const buffer = Buffer.alloc(128);
const printed = (length: number) => buffer.toString("utf8", 0, length);
eq(
  printed(s.gmp_snprintf(buffer, buffer.length, "%d! = %Zd", 25n, n)),
  "25! = 15511210043330985984000000",
);
eq(
  s.mpz_get_str(buffer, 16, n)!.string(),
  15511210043330985984000000n.toString(16),
);
eq(s.mpz_set_str(p, "170141183460469231731687303715884105727", 10), 0);
ok(s.mpz_probab_prime_p(p, 25) > 0);
s.mpz_powm(r, n, p, p);
eq(s.mpz_cmp(r, n), 0);
eq(s.mpz_sgn(n), 1);
ok(s.mpz_cmp_ui(n, 5) > 0);
ok(s.mpz_odd_p(p));

const q = G.mpq_t.create();
s.mpq_init(q);
s.mpq_set_si(q, 6, 8);
s.mpq_canonicalize(q);
eq(s.mpz_get_si(s.mpq_numref(q)), 3n);
const f = G.mpf_t.create();
s.mpf_init2(f, 200);
s.mpf_sqrt_ui(f, 2);
eq(
  printed(s.gmp_snprintf(buffer, buffer.length, "%.*Ff %Qd", 20n, f, q)),
  "1.41421356237309504880 3/4",
);
s.mpf_clear(f);
s.mpq_clear(q);
s.mpz_clears(n, p, r, null);
