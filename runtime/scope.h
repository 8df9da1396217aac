/* A catch or a Lua state. Each leads to the one around it, through calls and pools. */

typedef struct ceu_scope {
  struct ceu_scope* up;
  void* into;  /* The option that takes the exception. */
  void* lua;   /* The innermost state, or null for the global one. */
  int catches; /* The number of a data type, or -1. */
} ceu_scope;

CEU_INLINE void* ceu_scope_lua(ceu_scope* scope) { return scope != NULL ? scope->lua : NULL; }

CEU_INLINE void ceu_scope_open(ceu_scope* scope, ceu_scope* up, void* into, void* lua, int catches) {
  scope->up = up;
  scope->into = into;
  scope->lua = lua != NULL ? lua : ceu_scope_lua(up);
  scope->catches = catches;
}
