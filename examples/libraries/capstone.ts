// Disassembles x86 code with Capstone, and reads the operands of an instruction.
// packages: libcapstone-dev
// bindgen: capstone/capstone.h --pkg-config capstone
import { deepStrictEqual as eq } from "node:assert";
import { c } from "@holdfast/ffi";
import * as C from "./bindings.ts";

using lib = C.open();
const s = lib.symbols;
const code = Uint8Array.of(0x55, 0x48, 0x8b, 0x05, 0xb8, 0x13, 0x00, 0x00);
const handle = C.csh.holder();
eq(s.cs_open(C.CS_ARCH_X86, C.CS_MODE_64, handle), C.CS_ERR_OK);
s.cs_option(handle.value, C.CS_OPT_DETAIL, C.CS_OPT_ON);

const out = c.ptr(C.cs_insn).holder();
const count = s.cs_disasm(handle.value, code, code.length, 0x1000, 0, out);
const insns = out.value!.array(count);
eq(
  [...insns].map((i) => `${i.address.toString(16)} ${i.mnemonic} ${i.op_str}`),
  [
    "1000 push rbp",
    "1001 mov rax, qword ptr [rip + 0x13b8]",
  ],
);
const x86 = insns[1].detail!.value.x86;
eq(x86.op_count, 2);
eq(x86.operands[0].type, C.X86_OP_REG);
eq(s.cs_reg_name(handle.value, x86.operands[0].reg), "rax");
eq([x86.operands[1].mem.base, x86.operands[1].mem.disp], [
  C.X86_REG_RIP,
  0x13b8n,
]);
const read = C.cs_regs.create(),
  written = C.cs_regs.create(),
  nRead = c.uint8.holder(),
  nWritten = c.uint8.holder();
s.cs_regs_access(handle.value, out.value, read, nRead, written, nWritten);
eq([...read].slice(0, nRead.value).map((r) => s.cs_reg_name(handle.value, r)), [
  "rsp",
  "rbp",
]);
s.cs_free(out.value, count);

// The faster way: C moves a cursor through the code.
const insn = s.cs_malloc(handle.value)!, names: string[] = [];
const cursor = c.ptr(c.uint8).holder(code),
  left = c.size_t.holder(code.length),
  address = c.uint64.holder(0x1000);
while (s.cs_disasm_iter(handle.value, cursor, left, address, insn)) {
  names.push(insn.value.mnemonic);
}
eq(names, ["push", "mov"]);
s.cs_free(insn, 1);
s.cs_close(handle);
eq(
  s.cs_strerror(s.cs_open(C.CS_ARCH_X86, 1 << 20, handle)),
  "Invalid mode (CS_ERR_MODE)",
);
