// Embeds Lua and gives it a JS function. Most of these calls are macros in C.
// packages: liblua5.4-dev
// bindgen: lua.h lauxlib.h lualib.h --pkg-config lua5.4
import { deepStrictEqual as eq } from "node:assert";
import { lua_CFunction, open } from "./bindings.ts";

using lib = open();
const s = lib.symbols;
using add = lua_CFunction.callback((L) => {
  s.lua_pushnumber(L, s.lua_tonumber(L, 1) + s.lua_tonumber(L, 2));
  return 1;
});
using L = s.luaL_newstate()!.autoRelease(s.lua_close);
s.luaL_openlibs(L);
s.lua_register(L, "add", add);
eq(s.luaL_dostring(L, "return add(1, 2), 'x'"), 0);
eq([s.lua_tonumber(L, -2), s.lua_tostring(L, -1)], [3, "x"]);
s.lua_pop(L, 2);
eq(s.lua_gettop(L), 0);

s.lua_pushlstring(L, Uint8Array.of(97, 0, 98), 3);
eq(s.lua_rawlen(L, -1), 3n);
