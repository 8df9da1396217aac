#include "lsp/server.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <future>
#include <list>
#include <set>

#include "lsp/analysis.hpp"
#include "lsp/positions.hpp"
#include "lsp/symbols.hpp"
#include "reports/sarif.hpp"
#include "semantics/support/encoding.hpp"
#include "semantics/support/error.hpp"
#include "semantics/support/text.hpp"

namespace ceu::lsp {
namespace {

enum ErrorCode {
  parse_error = -32700,
  invalid_request = -32600,
  method_not_found = -32601,
  invalid_params = -32602,
  internal_error = -32603
};

struct Document {
  std::string uri;
  std::string text;
  bool needs_check = true;
  Analysis analysis;
  std::shared_ptr<const Unit> unit;  // The last that had no syntax error.
  std::shared_ptr<std::atomic<bool>>
      is_stale;  // Tells the verifier that is at work on it, if one is, to stop.

  void stop_verifier() const {
    if (is_stale) *is_stale = true;
  }
};

// Whatever the text, the server goes on.
Analysis attempt(const std::string& path, const std::function<Analysis()>& analyse) {
  try {
    return analyse();
  } catch (const UserError& error) {
    return failure(path, error.what());
  } catch (const std::bad_alloc&) {
    return failure(path, "out of memory");
  } catch (const std::exception& error) {
    return failure(path, fmt::format("a bug in ceu-check, please report it: {}", error.what()));
  }
}

// One thread reads and answers the messages. Each verification has a thread of its own, and takes the lock to
// publish what it has found.
class Server {
 public:
  explicit Server(const SettingsFinder& find_settings) : find_settings_(find_settings) {}
  ~Server() {
    const std::scoped_lock lock(mutex_);
    for (const auto& [path, document] : documents_) document.stop_verifier();
  }
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

  int run() {
    while (const std::optional<std::string> body = channel_.receive()) {
      const Json message = Json::parse(*body, nullptr, false);
      const std::scoped_lock lock(mutex_);
      if (!message.is_object()) {
        refuse(nullptr, parse_error, "the message is no JSON object");
      } else if (message.value("method", Json()) == "exit") {
        break;
      } else if (message.contains("method")) {
        handle(message);
      }
      // While the user types faster than the checks take, only the newest text is checked.
      if (!channel_.has_more()) check_changed();
    }
    return is_shut_down_ ? 0 : 1;
  }

 private:
  void refuse(const Json& id, ErrorCode code, const std::string& message) {
    channel_.send({{"id", id}, {"error", {{"code", code}, {"message", message}}}});
  }

  void handle(const Json& message) {
    const bool is_request = message.contains("id");
    try {
      const std::string method = message["method"];
      const Json params = message.value("params", Json());
      if (!is_request) return notice(method, params);
      if (is_shut_down_) return refuse(message["id"], invalid_request, "the server is shut down");
      check_changed();
      const std::optional<Json> result = answer(method, params);
      if (!result) return refuse(message["id"], method_not_found, "there is no method " + method);
      channel_.send({{"id", message["id"]}, {"result", *result}});
    } catch (const Json::exception& error) {
      if (is_request) refuse(message["id"], invalid_params, error.what());
    } catch (const std::exception& error) {
      if (is_request) refuse(message["id"], internal_error, error.what());
    }
  }

  std::optional<Json> answer(const std::string& method, const Json& params) {
    if (method == "initialize") {
      constexpr int whole_text = 1;
      const Json sync{{"openClose", true}, {"change", whole_text}, {"save", {{"includeText", false}}}};
      return Json{{"capabilities",
                   {{"textDocumentSync", sync}, {"definitionProvider", true}, {"hoverProvider", true}}},
                  {"serverInfo", {{"name", "ceu-check"}, {"version", CEU_VERSION}}}};
    }
    if (method == "shutdown") {
      is_shut_down_ = true;
      return Json();
    }
    if (method != "textDocument/definition" && method != "textDocument/hover") return std::nullopt;
    const auto open = documents_.find(path_of(params.at("textDocument").at("uri")));
    if (open == documents_.end()) return Json();
    const auto& [path, document] = *open;
    const Place cursor = place_of(path, document.text, params.at("position"));
    const std::optional<Symbol> symbol =
        document.unit ? symbol_at(*document.unit, document.text, cursor) : std::nullopt;
    if (method == "textDocument/hover") return hover(document.analysis, symbol, cursor);
    if (!symbol || symbol->declaration == Span{}) return Json();
    const Source& source = *document.unit->source;
    return Locator(source).location(reports::remark_at(source, symbol->declaration, ""));
  }

  // The symbol, then the verdicts of the obligations that start on the cursor's line and have it.
  static Json hover(const Analysis& analysis, const std::optional<Symbol>& symbol, const Place& cursor) {
    std::string text = symbol ? fmt::format("```ceu\n{}\n```\n{}\n", symbol->summary, symbol->comment) : "";
    for (const auto& [span, verdict] : analysis.verdicts) {
      if (covers(*analysis.source, span, cursor) && analysis.source->locate(span).line == cursor.line)
        text += fmt::format("- {}\n", verdict);
    }
    return text.empty() ? Json() : Json{{"contents", {{"kind", "markdown"}, {"value", trim(text)}}}};
  }

  void notice(const std::string& method, const Json& params) {
    if (!method.starts_with("textDocument/")) return;
    const std::string uri = params.at("textDocument").at("uri");
    const std::string path = path_of(uri);
    if (method == "textDocument/didOpen") return set_text(path, uri, params["textDocument"].at("text"));
    if (!documents_.contains(path)) return;
    if (method == "textDocument/didChange") {
      for (const Json& change : params.at("contentChanges")) set_text(path, uri, change.at("text"));
    } else if (method == "textDocument/didSave") {
      // Any of the others may include it.
      for (auto& [other, document] : documents_)
        document.needs_check |=
            other != path && document.unit && std::ranges::count(document.unit->source->files(), path) > 0;
      check_changed();
      if (!is_environment(path)) start_verifier(path);
    } else if (method == "textDocument/didClose") {
      documents_.at(path).stop_verifier();
      publish(path, {});
      documents_.erase(path);
    }
  }

  void set_text(const std::string& path, const std::string& uri, std::string text) {
    Document& document = documents_[path];
    document.uri = uri;
    document.text = normalize_text(std::move(text));
    document.needs_check = true;
    document.stop_verifier();
  }

  void check_changed() {
    for (auto& entry : documents_) {
      const std::string& path = entry.first;
      Document& document = entry.second;
      if (!std::exchange(document.needs_check, false)) continue;
      document.stop_verifier();
      publish(path, attempt(path, [&] { return check_text(path, document.text, find_settings_(path)); }));
      if (document.analysis.unit) document.unit = document.analysis.unit;
    }
  }

  void start_verifier(const std::string& path) {
    verifiers_.remove_if([](const std::future<void>& verifier) {
      return verifier.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
    });
    Document& document = documents_.at(path);
    document.stop_verifier();
    document.is_stale = std::make_shared<std::atomic<bool>>(false);
    verifiers_.push_back(
        std::async(std::launch::async, [this, path, text = document.text, is_stale = document.is_stale] {
          Analysis analysis =
              attempt(path, [&] { return verify_text(path, text, find_settings_(path), *is_stale); });
          const std::scoped_lock lock(mutex_);
          if (*is_stale) return;
          const std::string summary =
              fmt::format("{}: {}", std::filesystem::path(path).filename().string(), analysis.summary);
          publish(path, std::move(analysis));
          constexpr int information = 3;
          channel_.send(
              {{"method", "window/showMessage"}, {"params", {{"type", information}, {"message", summary}}}});
        }));
  }

  // A file shows what every open document has found in it.
  void publish(const std::string& path, Analysis analysis) {
    std::swap(documents_.at(path).analysis, analysis);
    std::set<std::string> files{path};
    for (const Analysis* changed : {&analysis, &documents_.at(path).analysis}) {
      for (const auto& [file, diagnostics] : changed->diagnostics) files.insert(file);
    }
    for (const std::string& file : files) {
      Json all = Json::array();
      for (const auto& [owner, document] : documents_) {
        const auto found = document.analysis.diagnostics.find(file);
        if (found == document.analysis.diagnostics.end()) continue;
        for (const Json& diagnostic : found->second) {
          if (std::find(all.begin(), all.end(), diagnostic) == all.end()) all.push_back(diagnostic);
        }
      }
      const std::string uri = documents_.contains(file) ? documents_.at(file).uri : reports::uri_of(file);
      channel_.send({{"method", "textDocument/publishDiagnostics"},
                     {"params", {{"uri", uri}, {"diagnostics", std::move(all)}}}});
    }
  }

  const SettingsFinder& find_settings_;
  Channel channel_;
  std::mutex mutex_;
  std::map<std::string, Document> documents_;  // That are open, by path.
  bool is_shut_down_ = false;
  std::list<std::future<void>> verifiers_;  // Last, so that they end while the rest is still there.
};

}  // namespace

int serve(const SettingsFinder& find_settings) { return Server(find_settings).run(); }

}  // namespace ceu::lsp
