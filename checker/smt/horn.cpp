#include "checker/smt/horn.hpp"

#include <cstring>
#include <numeric>

#include "checker/smt/translate.hpp"

namespace ceu::smt {
namespace {

// Spacer's invariant has an operator or a number that terms do not.
struct Unreadable : std::exception {};

// Z3's formula over the arguments of a predicate, as a term over the state.
class Reader {
 public:
  Reader(Terms& terms, std::span<const Term> state) : terms_(terms), state_(state) {}

  Term read(const z3::expr& formula) {
    if (const auto found = done_.find(formula.id()); found != done_.end()) return found->second;
    const Term term = translate(formula);
    if (signed_bits(terms_.range(term)) > widest) throw Unreadable();
    return done_[formula.id()] = term;
  }

 private:
  static constexpr int widest = 120;  // So that no sum or product overflows an `Int` before it is looked at.

  Term translate(const z3::expr& formula) {
    if (formula.is_var()) return state_[Z3_get_index_value(formula.ctx(), formula)];
    if (formula.is_numeral()) {
      if (std::strlen(Z3_get_numeral_string(formula.ctx(), formula)) > widest / 4) throw Unreadable();
      return terms_.constant(to_int(formula));
    }
    if (!formula.is_app()) throw Unreadable();
    std::vector<Term> parts;
    parts.reserve(formula.num_args());
    for (unsigned i = 0; i < formula.num_args(); ++i) parts.push_back(read(formula.arg(i)));
    const auto fold = [&](const auto& combine) {
      return std::accumulate(parts.begin() + 1, parts.end(), parts[0], combine);
    };
    switch (formula.decl().decl_kind()) {
      case Z3_OP_TRUE: return Terms::yes;
      case Z3_OP_FALSE: return Terms::no;
      case Z3_OP_AND: return terms_.all(parts);
      case Z3_OP_OR: return terms_.any(parts);
      case Z3_OP_NOT: return terms_.negation(parts[0]);
      case Z3_OP_IMPLIES: return terms_.implies(parts[0], parts[1]);
      case Z3_OP_ITE: return terms_.choice(parts[0], parts[1], parts[2]);
      case Z3_OP_EQ:
      case Z3_OP_IFF: return terms_.equal(parts[0], parts[1]);
      case Z3_OP_XOR: return terms_.negation(terms_.equal(parts[0], parts[1]));
      case Z3_OP_LE: return terms_.at_most(parts[0], parts[1]);
      case Z3_OP_GE: return terms_.at_most(parts[1], parts[0]);
      case Z3_OP_LT: return terms_.less(parts[0], parts[1]);
      case Z3_OP_GT: return terms_.less(parts[1], parts[0]);
      case Z3_OP_UMINUS: return terms_.subtract(Terms::no, parts[0]);
      case Z3_OP_ADD: return fold([&](Term a, Term b) { return terms_.add(a, b); });
      case Z3_OP_SUB: return fold([&](Term a, Term b) { return terms_.subtract(a, b); });
      case Z3_OP_MUL: return fold([&](Term a, Term b) { return product(a, b); });
      case Z3_OP_MOD: return residue(parts[0], parts[1]);
      case Z3_OP_IDIV:
        return terms_.arithmetic(Op::divide, terms_.subtract(parts[0], residue(parts[0], parts[1])),
                                 parts[1]);
      default: throw Unreadable();
    }
  }

  Term product(Term a, Term b) {
    if (signed_bits(terms_.range(a)) + signed_bits(terms_.range(b)) > widest) throw Unreadable();
    return terms_.arithmetic(Op::multiply, a, b);
  }

  Term residue(Term a, Term modulus) {
    if (terms_.known(modulus).value_or(0) <= 0) throw Unreadable();
    return terms_.wrap(a, {0, *terms_.known(modulus) - 1});
  }

  Terms& terms_;
  std::span<const Term> state_;
  std::unordered_map<unsigned, Term> done_;
};

class Spacer {
 public:
  Spacer(z3::context& context, Terms& terms, const HornClauses& clauses, std::uint64_t steps)
      : context_(context),
        terms_(terms),
        clauses_(clauses),
        translation_(context, terms, false),
        engine_(context),
        invariant_(context),
        fault_(context.function("fault", 0, nullptr, context.bool_sort())) {
    z3::params parameters(context);
    parameters.set("engine", "spacer");
    context.set("rlimit", static_cast<int>(std::min<std::uint64_t>(steps, INT32_MAX)));
    parameters.set("ctrl_c", false);
    // These would rewrite the predicate, whose solution is wanted as it stands.
    for (const char* name : {"xform.slice", "xform.inline_linear", "xform.inline_eager",
                             "xform.subsumption_checker", "xform.compress_unbound"})
      parameters.set(name, false);
    translation_.keep_comparisons_whole();  // Spacer generalizes worse from many small ones.
    engine_.set(parameters);

    z3::sort_vector sorts(context);
    for (Term variable : clauses.state)
      sorts.push_back(terms[variable].is_condition() ? context.bool_sort() : context.int_sort());
    invariant_ = context.function("invariant", sorts, context.bool_sort());
    engine_.register_relation(invariant_);
    engine_.register_relation(fault_);
    add_rule(false, clauses.starts, &clauses.initial);
    add_rule(true, clauses.steps, &clauses.next);
    add_rule(true, clauses.fault, nullptr);
    add_lemmas();
  }

  ~Spacer() { context_.set("rlimit", 0); }
  Spacer(const Spacer&) = delete;
  Spacer& operator=(const Spacer&) = delete;

  std::string script() { return engine_.to_string() + "(query fault)\n"; }

  HornAnswer solve() {
    z3::expr query = fault_();
    const z3::check_result reached = engine_.query(query);
    if (reached != z3::unsat) return {reached == z3::sat ? Answer::unsatisfiable : Answer::unknown};
    return {Answer::satisfiable,
            Reader(terms_, clauses_.state).read(engine_.get_cover_delta(-1, invariant_))};
  }

 private:
  z3::expr holds_of(std::span<const Term> values) {
    z3::expr_vector arguments(context_);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const bool is_flag = terms_[clauses_.state[i]].is_condition();
      arguments.push_back(!is_flag                           ? translation_.number(values[i])
                          : terms_[values[i]].is_condition() ? translation_[values[i]]
                                                             : translation_.number(values[i]) == 1);
    }
    return invariant_(arguments);
  }

  // Without `after`, the rule concludes the fault.
  void add_rule(bool from_state, Term condition, const std::vector<Term>* after) {
    std::vector<Term> roots{condition};
    if (from_state) roots.insert(roots.end(), clauses_.state.begin(), clauses_.state.end());
    if (after != nullptr) roots.insert(roots.end(), after->begin(), after->end());
    z3::expr_vector bound(context_);
    z3::expr_vector body(context_);
    for (Term part : terms_.cone(roots)) {
      const std::optional<z3::expr> limits = translation_.add(part);
      if (translation_.is_free(terms_[part])) bound.push_back(translation_[part]);
      if (limits) body.push_back(*limits);
    }
    if (from_state) body.push_back(holds_of(clauses_.state));
    body.push_back(translation_[condition]);
    z3::expr rule = z3::implies(z3::mk_and(body), after != nullptr ? holds_of(*after) : fault_());
    if (!bound.empty()) rule = z3::forall(bound, rule);
    engine_.add_rule(rule, context_.int_symbol(rules_++));
  }

  // As Spacer's own lemmas they strengthen every frame, and stay out of the cubes that it generalizes.
  void add_lemmas() {
    z3::expr_vector variables(context_);
    z3::expr_vector arguments(context_);
    for (Term variable : clauses_.state) {
      const z3::sort sort = translation_[variable].get_sort();
      arguments.push_back(z3::expr(context_, Z3_mk_bound(context_, variables.size(), sort)));
      variables.push_back(translation_[variable]);
    }
    for (Term lemma : clauses_.lemmas) {
      if (arithmetic_for(terms_, std::array{lemma}) == Arithmetic::bits) continue;
      for (Term part : terms_.cone(std::array{lemma})) translation_.add(part);
      z3::expr property = z3::expr(translation_[lemma]).substitute(variables, arguments).simplify();
      engine_.add_cover(-1, invariant_, property);
    }
  }

  z3::context& context_;
  Terms& terms_;
  const HornClauses& clauses_;
  Translation translation_;
  z3::fixedpoint engine_;
  z3::func_decl invariant_, fault_;
  int rules_ = 0;
};

}  // namespace

HornAnswer solve(Session& session, Terms& terms, const HornClauses& clauses, std::uint64_t steps) {
  session.check_time();
  try {
    Spacer spacer(session.context(), terms, clauses, steps);
    if (session.log()) session.log()(spacer.script());
    return spacer.solve();
  } catch (const z3::exception&) {
    return {};  // Z3 throws when it is stopped.
  } catch (const Unreadable&) {
    return {};
  } catch (const std::exception&) {
    throw;
  } catch (...) {
    return {};  // When it is interrupted, Z3 4.8.12 may let out an exception of a private type.
  }
}

}  // namespace ceu::smt
