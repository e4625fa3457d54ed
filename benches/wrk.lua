-- Prints wrk's figures as JSON. Given a file of paths, each request goes to one of them as a new visitor.

local threads = 0

function setup(thread)
  threads = threads + 1
  thread:set("number", threads)
end

function init(args)
  if not args[1] then return end
  local paths, sent = {}, 0
  for path in io.lines(args[1]) do paths[#paths + 1] = path end
  math.randomseed(os.time() * 8 + number)
  local visitor = " HTTP/1.1\r\nHost: localhost\r\nUser-Agent: " .. wrk.headers["User-Agent"]
    .. string.format("\r\nX-Forwarded-For: 2001:db8:%x:%x:", os.time() % 65536, number)
  request = function()
    sent = sent + 1
    return string.format("GET %s%s:%x:%x\r\n\r\n", paths[math.random(#paths)], visitor, sent / 65536, sent % 65536)
  end
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format('{"requests":%d,"bytes":%d,"seconds":%f,"p99_ms":%f,"errors":%d}\n',
    summary.requests, summary.bytes, summary.duration / 1e6, latency:percentile(99) / 1e3,
    errors.connect + errors.read + errors.write + errors.status + errors.timeout))
end
