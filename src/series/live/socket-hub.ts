import type { Limits } from '../../config/limits.ts';
import type { DetailedSample } from '../../model/details.ts';
import { MINUTE } from '../../model/durations.ts';
import { type Outcome, unwrap, WeirError } from '../../model/error.ts';
import { MEGABYTE } from '../../model/numbers.ts';
import { TextTable } from '../../storage/texts.ts';
import { READ_NOTED_EVERY } from '../follow/followed-table.ts';
import type { Latest } from '../follow/tail-window.ts';
import { digestOf } from '../ids.ts';

/** What a client is told of a series. */
export interface Present {
  lastValue: DetailedSample | undefined;
  uom: string | undefined;
  /** When the server was last asked about it, if that is known. */
  checkedAt: number | undefined;
}

/** Sockets that asked the same share one. */
export interface Subscription<View> {
  ids: string[];
  serviceIds: string[];
  /** How they are shown (JSON). */
  view: View;
}

export interface Update {
  id: string;
  present: Present;
  /** Unset in a socket's first message. */
  before?: Present | undefined;
}

export interface HubDependencies<View> {
  /** Loads what is needed to write messages. Writing must not wait, or a socket's messages could overtake each other. */
  writer(): Promise<(view: View, updates: Update[]) => string>;
  /** Has a service's follower call `publish` after each round. */
  listenTo(serviceId: string): Promise<void>;
  limits: Limits;
}

/** The hub through its Durable Object. `fetch` takes the upgrade, at the path of a subscription's key. */
export interface RemoteHub {
  subscribe(subscription: Subscription<unknown>, presents: Map<string, Present>): Promise<Outcome<string>>;
  publish(latest: Map<string, Latest>): Promise<string[] | undefined>;
  fetch(url: string, init: RequestInit): Promise<Response>;
}

/** Beyond its first message, which may be larger. */
const MAX_UNSENT_BYTES = MEGABYTE;
const TRY_AGAIN_LATER = 1013;
/** A subscription is kept this long for the socket that is about to come. */
const GRACE_MILLISECONDS = MINUTE;

/** The WebSockets of `/latest`. It lives in a Durable Object, which sleeps between rounds while they stay open. */
export class SocketHub<View> {
  readonly #state: DurableObjectState;
  readonly #dependencies: HubDependencies<View>;
  readonly #texts: TextTable;
  /** What every socket has been told. */
  readonly #told: Map<string, Present>;
  /** When each subscription was last asked for, by its key. */
  readonly #subscribedAt: Map<string, number>;
  readonly #listenedAt = new Map<string, number>();

  constructor(state: DurableObjectState, dependencies: HubDependencies<View>) {
    this.#state = state;
    this.#dependencies = dependencies;
    this.#texts = new TextTable(state.storage.sql, 'sockets');
    this.#told = new Map(JSON.parse(this.#texts.get('told') ?? '[]'));
    this.#subscribedAt = new Map(JSON.parse(this.#texts.get('subscriptions') ?? '[]'));
    // A browser cannot send a ping frame. This answers its text without waking the object.
    state.setWebSocketAutoResponse(new WebSocketRequestResponsePair('ping', 'pong'));
  }

  /** Comes before `accept`, and gives its key. `presents` is what the caller has just read. */
  async subscribe(subscription: Subscription<View>, presents: Map<string, Present>): Promise<string> {
    const { limits, listenTo } = this.#dependencies;
    if (this.#state.getWebSockets().length >= limits.sockets) throw full(limits);
    const text = JSON.stringify(subscription);
    const key = digestOf(text);
    const isNew = !this.#subscribedAt.has(key);
    this.#subscribedAt.set(key, Date.now());
    if (isNew) {
      this.#texts.put(key, text);
      this.#saveSubscriptions();
    }
    const unheard = subscription.serviceIds.filter((id) => (this.#listenedAt.get(id) ?? 0) < Date.now() - MINUTE / 2);
    const listen = async (id: string): Promise<void> => {
      await listenTo(id);
      this.#listenedAt.set(id, Date.now());
    };
    await Promise.all([this.#take(presents), ...unheard.map(listen)]);
    return key;
  }

  async accept(key: string): Promise<Response> {
    const write = await this.#dependencies.writer();
    const subscription = this.#subscription(key);
    if (!subscription || this.#state.getWebSockets().length >= this.#dependencies.limits.sockets) {
      return new Response(null, { status: 503 });
    }
    const { 0: client, 1: socket } = new WebSocketPair();
    this.#state.acceptWebSocket(socket, [key]);
    const updates = subscription.ids.map((id) => ({ id, present: this.#told.get(id) ?? UNKNOWN }));
    socket.send(write(subscription.view, updates));
    socket.serializeAttachment(socket.bufferedAmount + MAX_UNSENT_BYTES);
    return new Response(null, { status: 101, webSocket: client });
  }

  /**
   * Sends what has changed. Gives the series that must be counted as read again to stay followed, or nothing if nobody
   * listens any more.
   */
  async publish(latest: Map<string, Latest>): Promise<string[] | undefined> {
    this.tidy();
    if (!this.#subscribedAt.size) return undefined;
    await this.#take(new Map([...latest].filter(([, { checkedAt }]) => checkedAt)));
    const longAgo = Date.now() - READ_NOTED_EVERY;
    const lapsing = new Set(latest.entries().flatMap(([id, { readAt }]) => (readAt <= longAgo ? [id] : [])));
    const wanted = new Set<string>();
    for (const key of lapsing.size ? this.#subscribedAt.keys() : []) {
      for (const id of this.#subscription(key)?.ids ?? []) if (lapsing.has(id)) wanted.add(id);
    }
    return [...wanted];
  }

  /** Forgets the subscriptions that have no socket. */
  tidy(): void {
    const unused = [...this.#subscribedAt].filter(
      ([key, at]) => at < Date.now() - GRACE_MILLISECONDS && !this.#state.getWebSockets(key).some(isOpen),
    );
    if (!unused.length) return;
    for (const [key] of unused) {
      this.#subscribedAt.delete(key);
      this.#texts.delete(key);
    }
    this.#saveSubscriptions();
    if (this.#subscribedAt.size) return;
    this.#told.clear();
    this.#texts.clear();
  }

  async #take(presents: Map<string, Present>): Promise<void> {
    const isNews = ([id, present]: [string, Present]): boolean => {
      const told = this.#told.get(id);
      return !told || ((present.checkedAt ?? 0) > (told.checkedAt ?? 0) && !isSame(present, told));
    };
    const write = presents.entries().some(isNews) ? await this.#dependencies.writer() : undefined;
    const updates = new Map<string, Update>();
    for (const [id, { lastValue, uom, checkedAt }] of presents) {
      const [before, present] = [this.#told.get(id), { lastValue, uom, checkedAt }];
      if (isNews([id, present])) updates.set(id, { id, present, before: before ?? UNKNOWN });
      if (!before || (checkedAt ?? 0) > (before.checkedAt ?? 0)) this.#told.set(id, present);
    }
    if (!write || !updates.size) return;
    this.#texts.put('told', JSON.stringify([...this.#told]));
    for (const key of this.#subscribedAt.keys()) {
      const sockets = this.#state.getWebSockets(key).filter(isOpen);
      const subscription = sockets.length ? this.#subscription(key) : undefined;
      const own = subscription?.ids.flatMap((id) => updates.get(id) ?? []) ?? [];
      if (!subscription || !own.length) continue;
      const message = write(subscription.view, own);
      for (const socket of sockets) sendUnlessSlow(socket, message);
    }
  }

  #subscription(key: string): Subscription<View> | undefined {
    return this.#subscribedAt.has(key) ? JSON.parse(this.#texts.get(key) as string) : undefined;
  }

  #saveSubscriptions(): void {
    this.#texts.put('subscriptions', JSON.stringify([...this.#subscribedAt]));
  }
}

const UNKNOWN: Present = { lastValue: undefined, uom: undefined, checkedAt: undefined };

const isOpen = (socket: WebSocket): boolean => socket.readyState === WebSocket.OPEN;

function isSame({ lastValue: a }: Present, { lastValue: b }: Present): boolean {
  const shown = (sample?: DetailedSample): string =>
    JSON.stringify([sample?.timestamp, sample?.value, sample?.quality, sample?.detectionLimit]);
  return shown(a) === shown(b);
}

function sendUnlessSlow(socket: WebSocket, message: string): void {
  if (socket.bufferedAmount > socket.deserializeAttachment())
    socket.close(TRY_AGAIN_LATER, 'The client reads too slowly.');
  else socket.send(message);
}

/** The answer to a client's upgrade. */
export async function openSocket(
  hub: RemoteHub,
  subscription: Subscription<unknown>,
  presents: Map<string, Present>,
): Promise<Response> {
  try {
    const key = unwrap(await hub.subscribe(subscription, presents));
    const { webSocket } = await hub.fetch(`https://hub.invalid/${key}`, { headers: { Upgrade: 'websocket' } });
    if (webSocket) return new Response(null, { status: 101, webSocket });
    throw new Error('The last free socket was taken meanwhile.');
  } catch (thrown) {
    if (thrown instanceof WeirError) throw thrown;
    const details = { retryAfterSeconds: 5, detail: String(thrown) };
    throw new WeirError(503, 'SocketsUnavailable', 'No WebSocket can be opened just now.', details);
  }
}

function full({ sockets }: Limits): WeirError {
  const message = `The gateway has its limit of ${sockets} WebSockets open. Ask for /latest without one.`;
  return new WeirError(503, 'TooManySockets', message, { retryAfterSeconds: 60 });
}
