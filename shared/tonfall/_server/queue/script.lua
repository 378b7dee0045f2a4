-- Runs the commands in ARGV, each led by its length, as one step. Besides Redis's own, there are those below.
-- One of these that returns a value ends the step with that value. Redis does not roll back, so they come first.
-- layout.py names the keys; KEYS[1] is their prefix.

local call, P = redis.call, KEYS[1] .. ':'
local GROUP, own = 'workers', {}

local function exists(turn) return call('EXISTS', P .. 'turn:' .. turn) == 1 end

local function acknowledge(stream, entry)
  call('XACK', stream, GROUP, entry)
  call('XDEL', stream, entry)
end

-- Accepted turns must be worked off in a full Redis too, which lets a script go on once it has written.
function own.EVEN_IF_FULL() call('DEL', P .. 'nothing') end

function own.IF_OWNER(stream, entry, consumer)
  local pending = call('XPENDING', stream, GROUP, entry, entry, 1)
  if #pending == 0 or pending[1][2] ~= consumer then return 'taken' end
end

function own.UNLESS_DELETED(turn, stream, entry)
  if exists(turn) then return end
  own.DELETE_FILES(turn)
  acknowledge(stream, entry)
  return 'deleted'
end

function own.UNLESS_REPEATED(key)
  local earlier = call('GET', key)
  if earlier and exists(cjson.decode(earlier).turn) then return earlier end
end

function own.UNLESS_OVERLOADED(most, ...)
  local backlog = call('SCARD', P .. 'parked')
  for _, stream in ipairs({ ... }) do backlog = backlog + call('XLEN', stream) end
  if backlog > tonumber(most) then return 'overloaded' end
end

function own.IF_DRAFTED(key, rows)
  local found = call(call('TYPE', key).ok == 'list' and 'LLEN' or 'EXISTS', key)
  if found ~= tonumber(rows) then return 'incomplete' end
end

own.ACKNOWLEDGE = acknowledge

-- A part of a long file stays in the long lanes to its end.
function own.CHOOSE_LANE(turn, stage, long)
  local progress = P .. 'progress:' .. turn
  if long == '1' or call('HEXISTS', progress, 'part') == 1 then
    call('HSET', progress, 'stage', stage)
    call('HDEL', progress, 'seconds', 'share')
  else
    call('DEL', progress)
  end
end

function own.ENQUEUE(stage, turn, ...)
  local lane = call('EXISTS', P .. 'progress:' .. turn) == 1 and ':long' or ''
  call('XADD', P .. 'stream:' .. stage .. lane, '*', 'turn', turn, ...)
end

function own.REPORT(turn, ...)
  if exists(turn) then call('HSET', P .. 'progress:' .. turn, ...) end
end

-- An access list may forbid the channel. The gateway then finds out by asking.
function own.ANNOUNCE(turn) redis.pcall('PUBLISH', P .. 'finished', turn) end

-- The dialogue stage gets a turn only when the earlier turns of its dialogue have passed there, or ended.
function own.LINE_UP(dialogue, turn)
  if (call('LPOS', P .. 'order:' .. dialogue, turn) or 0) > 0 then
    call('SADD', P .. 'parked', turn)
  else
    own.ENQUEUE('dialogue', turn)
  end
end

function own.STEP_ASIDE(dialogue, turn)
  local order = P .. 'order:' .. dialogue
  call('LREM', order, 1, turn)
  local head = call('LINDEX', order, 0)
  if head and call('SREM', P .. 'parked', head) == 1 then
    own.ENQUEUE('dialogue', head)
  end
end

-- A dialogue forgets its expired turns, and expires itself once no turn is waiting for its memory.
function own.AGE(dialogue, seconds)
  local turns = P .. 'dialogue:' .. dialogue
  local head = call('LINDEX', turns, 0)
  while head and not exists(head) do
    call('LPOP', turns)
    head = call('LINDEX', turns, 0)
  end
  if call('EXISTS', P .. 'order:' .. dialogue) == 0 then
    call('EXPIRE', turns, seconds)
    call('EXPIRE', P .. 'memory:' .. dialogue, head and seconds or 0)
  end
end

function own.DELETE_FILES(turn)
  call('UNLINK', P .. 'files:' .. turn, P .. 'pieces:' .. turn .. ':audio', P .. 'pieces:' .. turn .. ':lattice')
end

-- Its stream entry stays, for a worker to find that the turn is gone.
function own.DELETE_TURN(turn)
  own.DELETE_FILES(turn)
  for _, kind in ipairs({ 'turn:', 'finished:', 'parts:', 'progress:' }) do call('DEL', P .. kind .. turn) end
  call('UNLINK', P .. 'pieces:' .. turn .. ':turn')
  call('SREM', P .. 'parked', turn)
  own.ANNOUNCE(turn)
end

function own.DELETE_DIALOGUE(dialogue)
  for _, kind in ipairs({ 'dialogue:', 'order:' }) do
    for _, turn in ipairs(call('LRANGE', P .. kind .. dialogue, 0, -1)) do own.DELETE_TURN(turn) end
  end
  return call('DEL', P .. 'dialogue:' .. dialogue, P .. 'order:' .. dialogue, P .. 'memory:' .. dialogue)
end

-- By Redis's clock, since the workers' may differ.
function own.BEAT(workers, worker, seconds)
  local time = call('TIME')
  local now = time[1] + time[2] / 1e6
  call('ZREMRANGEBYSCORE', workers, '-inf', now)
  call('ZADD', workers, now + seconds, worker)
end

-- Each killed worker leaves a consumer. Deleting one that has pending entries would lose them.
function own.SWEEP(stream, workers)
  for _, row in ipairs(call('XINFO', 'CONSUMERS', stream, GROUP)) do
    local name, pending = row[2], row[4]
    if pending == 0 and not call('ZSCORE', workers, name) then call('XGROUP', 'DELCONSUMER', stream, GROUP, name) end
  end
end

local at = 1
while at <= #ARGV do
  local last, command = at + tonumber(ARGV[at]), own[ARGV[at + 1]]
  if command then
    local verdict = command(unpack(ARGV, at + 2, last))
    if verdict then return verdict end
  else
    call(unpack(ARGV, at + 1, last))
  end
  at = last + 1
end
