/* Arithmetic on operands whose types only the C compiler knows. Signed integers wrap, and all else is as in
 * C. Each operand is evaluated once. `plain` is the same operation in C's own spelling: it only gives the
 * type. */

#if defined(__cplusplus)
template <class ceu_type>
struct ceu_is_class {
  static const bool ceu_value = __is_class(ceu_type) || __is_union(ceu_type);
};

template <class ceu_result, class ceu_left, bool = ceu_is_class<ceu_left>::ceu_value>
struct ceu_native {
  static constexpr ceu_left ceu_modular(ceu_left ceu_a) { return ceu_a; }
  template <class ceu_right>
  static ceu_result ceu_divide(ceu_left ceu_a, ceu_right ceu_b) {
    return ceu_a / ceu_b;
  }
  template <class ceu_right>
  static ceu_result ceu_remainder(ceu_left ceu_a, ceu_right ceu_b) {
    return ceu_a % ceu_b;
  }
};

#define CEU_NATIVE_SIGNED(T)                                                               \
  template <class ceu_left>                                                                \
  struct ceu_native<T, ceu_left, false> {                                                  \
    static constexpr auto ceu_modular(ceu_left ceu_a) -> decltype(ceu_a - (unsigned T)0) { \
      return ceu_a - (unsigned T)0;                                                        \
    }                                                                                      \
    static T ceu_divide(T ceu_a, T ceu_b) {                                                \
      return ceu_b == -1 ? (T)(0 - (unsigned T)ceu_a) : ceu_a / ceu_b;                     \
    }                                                                                      \
    static T ceu_remainder(T ceu_a, T ceu_b) { return ceu_b == -1 ? 0 : ceu_a % ceu_b; }   \
  }
CEU_NATIVE_SIGNED(int);
CEU_NATIVE_SIGNED(long);
CEU_NATIVE_SIGNED(long long);

template <class ceu_result, class ceu_left>
constexpr auto ceu_modular(ceu_left ceu_a) -> decltype(ceu_native<ceu_result, ceu_left>::ceu_modular(ceu_a)) {
  return ceu_native<ceu_result, ceu_left>::ceu_modular(ceu_a);
}
template <class ceu_result, class ceu_left, class ceu_right>
ceu_result ceu_divide(ceu_left ceu_a, ceu_right ceu_b) {
  return ceu_native<ceu_result, ceu_left>::ceu_divide(ceu_a, ceu_b);
}
template <class ceu_result, class ceu_left, class ceu_right>
ceu_result ceu_remainder(ceu_left ceu_a, ceu_right ceu_b) {
  return ceu_native<ceu_result, ceu_left>::ceu_remainder(ceu_a, ceu_b);
}

#define CEU_MODULAR(plain, a) ceu_modular<CEU_TYPE_OF(plain)>(a)
#define CEU_DIVIDE(plain, a, b) ceu_divide<CEU_TYPE_OF(plain)>(a, b)
#define CEU_REMAINDER(plain, a, b) ceu_remainder<CEU_TYPE_OF(plain)>(a, b)

#elif defined(__GNUC__) || defined(__TINYC__)
#define CEU_HAS_TYPE(value, T) __builtin_types_compatible_p(CEU_TYPE_OF(value), T)
#define CEU_IS_SIGNED(value) \
  (CEU_HAS_TYPE(value, int) || CEU_HAS_TYPE(value, long) || CEU_HAS_TYPE(value, long long))

/* Subtracting an unsigned zero makes an integer unsigned, and changes no pointer or real. */
#define CEU_MODULAR(plain, a)                                      \
  ((a) - __builtin_choose_expr(                                    \
             CEU_HAS_TYPE(plain, int), 0U,                         \
             __builtin_choose_expr(CEU_HAS_TYPE(plain, long), 0UL, \
                                   __builtin_choose_expr(CEU_HAS_TYPE(plain, long long), 0ULL, 0))))

/* The least value divided by -1 traps on some processors, and so does its remainder. */
#define CEU_DIVISION(plain, a, op, b, by_minus_one)                                            \
  (__extension__({                                                                             \
    CEU_TYPE_OF(plain) ceu_a = (a), ceu_b = (b);                                               \
    CEU_IS_SIGNED(ceu_b) && ceu_b == (CEU_TYPE_OF(ceu_b))(-1) ? by_minus_one : ceu_a op ceu_b; \
  }))
#define CEU_DIVIDE(plain, a, b) CEU_DIVISION(plain, a, /, b, CEU_NEGATE(ceu_a, ceu_a))
#define CEU_REMAINDER(plain, a, b) CEU_DIVISION(plain, a, %, b, 0)

#else
/* Standard C99 cannot ask for a type. */
#define CEU_WRAP(plain, a, op, b) (plain)
#define CEU_NEGATE(plain, a) (plain)
#define CEU_DIVIDE(plain, a, b) (plain)
#define CEU_REMAINDER(plain, a, b) (plain)
#endif

#ifdef CEU_MODULAR
#define CEU_WRAP(plain, a, op, b) ((CEU_TYPE_OF(plain))(CEU_MODULAR(plain, a) op(b)))
#define CEU_NEGATE(plain, a) ((CEU_TYPE_OF(plain))(-CEU_MODULAR(plain, a)))
#endif

/* A long expression, as declarations of its parts and then its value. */
#if defined(__GNUC__) || defined(__TINYC__)
#define CEU_STEPS(plain, ...) (__extension__({__VA_ARGS__}))
#else
#define CEU_STEPS(plain, ...) (plain)
#endif
