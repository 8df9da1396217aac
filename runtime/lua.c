/* A Lua statement loads a chunk, pushes its arguments and calls it, which leaves one value to pop. */

CEU_INLINE lua_State* ceu_lua_open(void) {
  lua_State* lua = luaL_newstate();
  if (lua == NULL) ceu_fail(CEU_OUT_OF_MEMORY);
  luaL_openlibs(lua);
  lua_newtable(lua);
  for (int i = 0; i < CEU_APP.argc; i++) {
    lua_pushstring(lua, CEU_APP.argv[i]);
    lua_rawseti(lua, -2, i);
  }
  lua_setglobal(lua, "arg");
  return lua;
}

CEU_INLINE void ceu_lua_close(void* lua) { lua_close((lua_State*)lua); }

/* A null state is the global one. What is pushed is the chunk, or why it is not valid. */
CEU_INLINE lua_State* ceu_lua_load(void* state, const char* chunk, const char* name, int arguments) {
  lua_State* lua = (lua_State*)state;
  if (lua == NULL && CEU_APP.lua == NULL) CEU_APP.lua = ceu_lua_open();
  if (lua == NULL) lua = CEU_APP.lua;
  if (!lua_checkstack(lua, arguments + LUA_MINSTACK)) ceu_fail(CEU_OUT_OF_MEMORY);
  luaL_loadbuffer(lua, chunk, strlen(chunk), name);
  return lua;
}

/* An exception may outlive the state that its message came from. */
CEU_INLINE char* ceu_lua_keep(const char* message) {
  snprintf(CEU_APP.lua_error, sizeof CEU_APP.lua_error, "%s", message != NULL ? message : "error in Lua");
  return CEU_APP.lua_error;
}

/* These two give an error message, or null. */

CEU_INLINE char* ceu_lua_call(lua_State* lua, int arguments) {
  if (!lua_isfunction(lua, -arguments - 1)) {
    lua_pop(lua, arguments);
  } else if (lua_pcall(lua, arguments, 1, 0) == LUA_OK) {
    return NULL;
  }
  return ceu_lua_keep(lua_tostring(lua, -1));
}

CEU_INLINE char* ceu_lua_expect(lua_State* lua, int type) {
  bool converts =
      (type == LUA_TNUMBER && lua_isnumber(lua, -1)) || (type == LUA_TSTRING && lua_isstring(lua, -1));
  if (converts || lua_type(lua, -1) == type) return NULL;
  snprintf(CEU_APP.lua_error, sizeof CEU_APP.lua_error, "%s expected, got %s", lua_typename(lua, type),
           luaL_typename(lua, -1));
  return CEU_APP.lua_error;
}

/* A native number: an integer if it is whole. */
CEU_INLINE void ceu_lua_push_native(lua_State* lua, lua_Number number) {
  if (number > -9e18 && number < 9e18 && number == (lua_Number)(lua_Integer)number) {
    lua_pushinteger(lua, (lua_Integer)number);
  } else {
    lua_pushnumber(lua, number);
  }
}

#if CEU_USES_VECTORS
CEU_INLINE void ceu_lua_push_vector(lua_State* lua, tceu_vector* vector) {
  luaL_Buffer buffer;
  luaL_buffinit(lua, &buffer);
  for (usize i = 0; i < vector->len; i++)
    luaL_addlstring(&buffer, (char*)ceu_vector_at(vector, i), vector->unit);
  luaL_pushresult(&buffer);
}

CEU_INLINE void ceu_lua_to_vector(lua_State* lua, tceu_vector* vector) {
  size_t size = 0;
  const char* bytes = lua_tolstring(lua, -1, &size);
  ceu_vector_append(vector, bytes, size);
}
#endif
