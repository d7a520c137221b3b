-- Usage: ardour7-lua ardour_session.lua STEP FOLDER EXPORT_PRESET_ID [NAME=VALUE ...]
-- The step `create` makes a session that plays FOLDER's main.wav through Trundle, with key.wav on
-- its sidechain and these parameters. The name `tempo` changes the song's on its third beat, and
-- `ramp` has it rise steadily to that value by its fifth.
-- Any other step opens that session, saves it and exports it to STEP.wav.
-- A step that has got to its end leaves the file STEP.done.

local step, folder, export_preset = arg[1], arg[2], arg[3]
local SECONDS, RATE = 2, 48000
local values = {}
for index = 4, #arg do
  local name, value = arg[index]:match("(.*)=(.*)")
  values[name] = tonumber(value)
end

local function new_track(name)
  local order = ARDOUR.PresentationInfo.max_order
  return Session:new_audio_track(2, 2, nil, 1, name, order, ARDOUR.TrackMode.Normal, false):front()
end

local function save()
  Session:save_state("", false, false, false, false, false)
end

local function finish()
  assert(io.open(folder .. "/" .. step .. ".done", "w")):close()
  close_session()
end

-- The limit is there only to end a hang.
local function wait_for(what, is_so)
  local started = os.time()
  while not is_so() do
    assert(os.time() - started < 30, "gave up waiting for " .. what)
    ARDOUR.LuaAPI.usleep(20000)
  end
end

-- On a busy machine Ardour can miss that the key's send leads to a plugin with latency. The key is then late,
-- also where it goes straight to the master. A change of connections has it work the latencies out again.
local function are_in_time()
  local bus = Session:route_by_name("ducked")
  local function is_in_time(name)
    return Session:route_by_name(name):playback_latency(false) == bus:signal_latency()
  end
  if is_in_time("main") and is_in_time("key") then
    return true
  end
  local port = bus:input():audio(2)
  local send = Session:route_by_name("key"):nth_send(0):to_ioprocessor():output():audio(0)
  port:disconnect_all()
  port:connect(send:name())
  return false
end

-- Headless Ardour cannot import, so each file is written into its track's playlist.
local function place_files()
  local path = folder .. "/session/session.ardour"
  local xml, sources = assert(io.open(path)):read("a"), ""
  local ticks = SECONDS * tonumber(xml:match('superclocks%-per%-second="(%d+)"'))
  for name, id in pairs({ main = 9010, key = 9020 }) do
    local file = folder .. "/" .. name .. ".wav"
    for channel = 0, 1 do
      local source = '<Source name="%s" origin="%s" type="audio" flags="" id="%d" channel="%d"/>'
      sources = sources .. source:format(file, file, id + channel, channel)
    end
    local region = '<Region name="%s" id="%d" type="audio" start="a0" length="a%d@a0" channels="2" '
      .. 'source-0="%d" source-1="%d" master-source-0="%d" master-source-1="%d"/>'
    region = region:format(name, id + 2, ticks, id, id + 1, id, id + 1)
    xml = xml:gsub('(<Playlist [^>]*name="' .. name .. '[^>]*)/>', "%1>" .. region .. "</Playlist>")
  end
  xml = xml:gsub("<Sources/>", "<Sources>" .. sources .. "</Sources>")
  -- Ardour offers no control for what cannot be automated, so that is set in the plugin's own state.
  if values.Lookahead then
    xml = xml:gsub("(<chunk>)(.-)(</chunk>)", function(open, state, close)
      local edit = [[printf %%s '%s' | base64 -d | LC_ALL=C sed 's/"lookahead":{"i32":.}/"lookahead":{"i32":%d}/g' | base64 -w0]]
      return open .. assert(io.popen(edit:format(state, values.Lookahead))):read("a") .. close
    end)
  end
  assert(io.open(path, "w")):write(xml):close()
end

local function create()
  assert(create_session(folder .. "/session", "session", RATE))
  local key, main = new_track("key"), new_track("main")
  local trundle = ARDOUR.LuaAPI.new_plugin(Session, "Trundle", ARDOUR.PluginType.VST3, "")
  assert(not trundle:isnil(), "Ardour does not know Trundle")
  -- Ardour times a sidechain *port* to the plugin's output, which makes the key one latency late.
  -- Channels 3 and 4 of the plugin's own bus are timed to its input, as the main is.
  local order = ARDOUR.PresentationInfo.max_order
  local bus = Session:new_audio_route(4, 2, nil, 1, "ducked", ARDOUR.PresentationInfo.Flag.AudioBus, order):front()
  bus:add_processor_by_index(trundle, 0, nil, true)
  bus:remove_sidechain(trundle)
  -- One instance with four inputs, not two with two each.
  local audio = ARDOUR.DataType("audio")
  assert(bus:customize_plugin_insert(trundle, 1, ARDOUR.ChanCount(audio, 2), ARDOUR.ChanCount(audio, 4)))
  local send = ARDOUR.LuaAPI.new_send(Session, key, key:amp()):to_ioprocessor()
  local pins = ARDOUR.ChanMapping()
  for channel = 0, 1 do
    -- Another thread connects a new track to the master. If that came last, the main would be heard twice.
    wait_for("the main's connections", function() return main:output():audio(channel):connected() end)
    main:output():audio(channel):disconnect_all()
    main:output():audio(channel):connect(bus:input():audio(channel):name())
    send:output():audio(channel):connect(bus:input():audio(2 + channel):name())
    pins:set(audio, channel, channel)
    pins:set(audio, 2 + channel, 2 + channel)
  end
  trundle:to_insert():set_input_map(0, pins)
  bus:panner_shell():set_bypassed(true)
  local plugin = trundle:to_insert():plugin(0)
  for index = 0, plugin:parameter_count() - 1 do
    local value = values[plugin:parameter_label(index)]
    if value then
      assert(ARDOUR.LuaAPI.set_processor_param(trundle, index, value))
    end
  end
  if values.tempo then
    local map = Temporal.TempoMap.write_copy()
    map:set_tempo(Temporal.Tempo(values.tempo, values.tempo, 4), Temporal.timepos_t.from_ticks(2 * 1920))
    Temporal.TempoMap.update(map)
  end
  if values.ramp then
    local map = Temporal.TempoMap.write_copy()
    map:set_tempo(Temporal.Tempo(values.ramp, values.ramp, 4), Temporal.timepos_t.from_ticks(4 * 1920))
    map:set_tempo(Temporal.Tempo(120, values.ramp, 4), Temporal.timepos_t.from_ticks(0))
    Temporal.TempoMap.update(map)
  end
  -- The value reaches the plugin with the next blocks of audio.
  local set_at = AudioEngine:processed_samples()
  wait_for("some audio", function() return AudioEngine:processed_samples() > set_at + RATE / 2 end)
  save()
  place_files()
  finish()
end

local function export()
  assert(load_session(folder .. "/session", "session"))
  wait_for("the latencies", are_in_time)
  save()
  local job = Session:simple_export()
  job:set_name(step)
  job:set_folder(folder)
  job:set_range(0, SECONDS * RATE)
  assert(job:set_preset(export_preset), "the export preset was not found")
  assert(job:check_outputs())
  assert(job:run_export())
  finish()
end

AudioEngine:set_backend("None (Dummy)", "", "")
if step == "create" then create() else export() end
