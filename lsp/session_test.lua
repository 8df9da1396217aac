-- A session of Neovim with the language server, for cli/editor_test.cpp. It prints what the editor sees.

local function say(...) io.stdout:write(table.concat({...}, " "), "\n") end
local function wait(condition) assert(vim.wait(120000, condition, 5), "the server did not answer") end

local published, messages, status = 0, {}, nil
local client = vim.lsp.start_client({
  cmd = {"ceu-check", "lsp"},
  flags = {debounce_text_changes = 0},
  on_exit = function(code, signal) status = code + signal end,
  handlers = {
    ["textDocument/publishDiagnostics"] = function(...)
      vim.lsp.diagnostic.on_publish_diagnostics(...)
      published = published + 1
    end,
    ["window/showMessage"] = function(_, shown) table.insert(messages, shown.message) end,
  },
})

local function ask(method, line, word)
  vim.fn.cursor(line, vim.fn.getline(line):find(word, 1, true))
  local answers = vim.lsp.buf_request_sync(0, "textDocument/" .. method, vim.lsp.util.make_position_params(), 120000)
  return answers[client].result
end

local function show_diagnostics()
  ask("hover", 1, "")  -- The server publishes what is due before it answers.
  for _, each in ipairs(vim.diagnostic.get(0)) do
    say(each.lnum + 1, each.code, vim.fn.getline(each.lnum + 1):sub(each.col + 1, each.end_col), each.message)
  end
  say("--")
end

local function show_symbol(line, word)
  local target = ask("definition", line, word)
  say(vim.fn.fnamemodify(vim.uri_to_fname(target.uri), ":t"), target.range.start.line + 1,
      (ask("hover", line, word).contents.value:gsub("\n+", " ")))
end

local function save()
  local before = #messages
  vim.cmd("silent write")
  wait(function() return #messages > before end)
  say(messages[#messages])
  show_diagnostics()
end

local function session()
  vim.lsp.buf_attach_client(0, client)
  wait(function() return published > 0 end)
  show_diagnostics()
  vim.fn.setline(7, "    /* \240\159\153\130 */ n = seen[(call Half(4 * ((n == 7) as int))) as usize];")
  show_diagnostics()
  for _, word in ipairs({"n =", "seen", "Half"}) do show_symbol(7, word) end
  show_symbol(6, "KEY")
  show_symbol(3, "SIZE")
  save()
  vim.fn.setline(7, "    n = seen[(n & 1) as usize];")
  save()
  show_symbol(7, "seen")
  vim.fn.setline(7, "    n = seen[(")
  show_symbol(7, "seen")
  vim.lsp.stop_client(client)
  wait(function() return status end)
  say("status", status)
end

local _, complaint = pcall(session)
if complaint then say(complaint) end
vim.cmd("quitall!")
