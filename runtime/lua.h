/* Lua 5.3. */

#ifdef __cplusplus
extern "C" {
#endif
#ifdef CEU_LUA_ON_INCLUDE_PATH
#include <lauxlib.h>
#include <lualib.h>
#else
#include <lua5.3/lauxlib.h>
#include <lua5.3/lualib.h>
#endif
#ifdef __cplusplus
}
#endif
