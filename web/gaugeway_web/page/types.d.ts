// What the API sends, and what a view is.

type Role = "observer" | "operator" | "engineer";
type Value = number | boolean | string | number[] | null;

interface View {
  title: string;
  node: HTMLElement;
  /** Called each second. While it fails, all values are marked as old. */
  refresh(): Promise<void>;
  /** Takes other parameters without being built anew. */
  follow?(query: URLSearchParams): void;
  close?(): void;
}

/** An element that stays, and so keeps its focus, while what it shows changes. */
interface Part<T> {
  node: Element;
  update(item: T): void;
}

interface Status {
  user: string | null;
  role: Role;
  time: string;
  history: string | null;
  alarms: number;
  unacknowledged: number;
}

interface Reading {
  value: Value;
  text: string;
  unit: string | null;
  quality: "good" | "uncertain" | "bad";
  reason: string | null;
  advice: string | null;
}

interface Variable {
  key: string;
  name: string;
  description: string;
  type: "float" | "integer" | "boolean" | "text" | "time" | "choice" | "array";
  unit: string | null;
  range: [number, number] | null;
  choices: string[];
  length: number | null;
}

interface Point extends Variable {
  group: string;
  kind: string;
  rate: string;
  writer: Role | null;
  first_index: number;
  featured: boolean;
  recorded: boolean;
  node_id: string;
}

interface Parameter extends Variable {
  default: Value;
  required: boolean;
}

interface Command {
  key: string;
  name: string;
  description: string;
  caller: Role;
  destructive: boolean;
  arguments: Parameter[];
  results: Parameter[];
}

interface DeviceState {
  key: string;
  name: string;
  product: string;
  line: string | null;
  address: number | null;
  site: string | null;
  status: "connecting" | "online" | "offline" | "wrong_model";
  health: "normal" | "failure" | "check_function" | "off_spec" | "maintenance_required";
  troubles: string[];
}

interface Device extends DeviceState {
  revision: string;
  identity: Record<string, string | null>;
  has_backup: boolean;
  points: Record<string, Point>;
  commands: Record<string, Command>;
}

interface LiveDevice extends DeviceState {
  revision: string;
  readings: Record<string, Reading>;
}

interface Written {
  reading: Reading | null;
  corrected: boolean;
  side_effects: Record<string, Reading>;
}

interface Difference {
  key: string;
  name: string;
  held: string;
  wanted: string;
  why: string;
}

interface Comparison {
  differences: Difference[];
  obstacle: string | null;
  notes: string[];
  seal: string;
}

interface Statistics {
  requests: number;
  timeouts: number;
  checksum_errors: number;
  foreign_frames: number;
  cycle_time: number;
}

interface Line {
  key: string;
  url: string;
  format: string;
  open: boolean;
  load: number;
  troubles: string[];
}

interface Frame {
  time: string;
  sent: boolean;
  valid: boolean;
  data: string;
  meaning: string;
}

interface LineInDetail extends Line {
  statistics: Statistics;
  devices: { key: string; name: string; statistics: Statistics }[];
  frames: Frame[];
}

interface Alarm {
  id: string;
  device: string;
  key: string;
  name?: string;
  message: string;
  severity: number;
  active: boolean;
  acknowledged: boolean;
  enabled: boolean;
  shelved: boolean;
  shelved_until: string | null;
  reason: string | null;
  comment: string;
  user: string;
  time: string;
  since: string | null;
}

interface Audit {
  id: string;
  time: string;
  user: string | null;
  peer: string;
  action: string;
  succeeded: boolean;
  outcome: string;
  explanation: string;
}

interface Broker {
  key: string;
  url: string;
  connected: boolean;
  problem: string | null;
  sent: number;
  received: number;
  refused: Record<string, number>;
  gaps: number;
  backlog: number;
}

interface Overview {
  devices: (DeviceState & { values: (Reading & { key: string; name: string })[] })[];
  lines: Line[];
  brokers: Broker[];
  alarms: Alarm[];
}

interface Interval {
  since: string;
  until: string;
  good: number;
  minimum: number | boolean | null;
  mean: number | null;
  maximum: number | boolean | null;
  consumption: number | null;
}

interface Series {
  point: string;
  name: string;
  unit: string | null;
  kind: string;
  precision: number | null;
  intervals: Interval[];
}

interface OpcUaClient {
  name: string;
  application: string;
  since: string;
  is_connected: boolean;
  items: number;
  peer: string | null;
  user: string | null;
  security: string | null;
}

interface Certificate {
  thumbprint: string;
  subject: string;
  application: string;
  expires: string;
}
