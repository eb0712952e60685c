package server

import (
	"context"
	"reflect"
	"time"

	"github.com/gopcua/opcua/ua"
)

const tick = 10 * time.Millisecond

type subscription struct {
	interval, keepAlive time.Duration
	items               map[uint32]*monitored
	changes             []*ua.MonitoredItemNotification // that wait to be sent
	sent                uint32
	sampledAt, sentAt   time.Time
}

type monitored struct {
	what   *ua.ReadValueID
	handle uint32
	last   *ua.DataValue
}

func (c *client) manageSubscriptions(request ua.Request) (response ua.Response, status ua.StatusCode) {
	find := func(id uint32) *subscription {
		if s := c.subscriptions[id]; s != nil {
			return s
		}
		status = ua.StatusBadSubscriptionIDInvalid
		return &subscription{items: map[uint32]*monitored{}}
	}
	switch r := request.(type) {
	case *ua.CreateSubscriptionRequest:
		interval, count := min(max(time.Duration(r.RequestedPublishingInterval)*time.Millisecond, tick), time.Hour), min(max(r.RequestedMaxKeepAliveCount, 1), 1000)
		c.serial++
		c.subscriptions[c.serial] = &subscription{interval: interval, keepAlive: interval * time.Duration(count), items: map[uint32]*monitored{}}
		response = &ua.CreateSubscriptionResponse{SubscriptionID: c.serial, RevisedPublishingInterval: float64(interval.Milliseconds()),
			RevisedMaxKeepAliveCount: count, RevisedLifetimeCount: max(r.RequestedLifetimeCount, 3*count)}
	case *ua.DeleteSubscriptionsRequest:
		response = &ua.DeleteSubscriptionsResponse{Results: each(r.SubscriptionIDs, &status, func(id uint32) ua.StatusCode { delete(c.subscriptions, id); return ua.StatusOK })}
	case *ua.CreateMonitoredItemsRequest:
		s := find(r.SubscriptionID)
		response = &ua.CreateMonitoredItemsResponse{Results: each(r.ItemsToCreate, &status,
			func(item *ua.MonitoredItemCreateRequest) *ua.MonitoredItemCreateResult { return c.monitor(s, item) })}
	case *ua.DeleteMonitoredItemsRequest:
		s := find(r.SubscriptionID)
		response = &ua.DeleteMonitoredItemsResponse{Results: each(r.MonitoredItemIDs, &status, func(id uint32) ua.StatusCode { delete(s.items, id); return ua.StatusOK })}
	default:
		status = ua.StatusBadServiceUnsupported
	}
	return response, status
}

func (c *client) monitor(s *subscription, item *ua.MonitoredItemCreateRequest) *ua.MonitoredItemCreateResult {
	if code := c.read(item.ItemToMonitor).Status; code == ua.StatusBadNodeIDUnknown || code == ua.StatusBadAttributeIDInvalid {
		return &ua.MonitoredItemCreateResult{StatusCode: code}
	}
	c.serial++
	s.items[c.serial] = &monitored{what: item.ItemToMonitor, handle: item.RequestedParameters.ClientHandle}
	return &ua.MonitoredItemCreateResult{MonitoredItemID: c.serial, RevisedSamplingInterval: float64(s.interval.Milliseconds()), RevisedQueueSize: 1}
}

func (c *client) publishUntil(ctx context.Context) {
	for ticker := time.NewTicker(tick); ctx.Err() == nil; <-ticker.C {
		c.mu.Lock()
		for id, s := range c.subscriptions {
			c.publish(id, s)
		}
		if len(c.subscriptions) == 0 {
			for _, p := range c.publishes {
				c.respond(p, nil, ua.StatusBadNoSubscription)
			}
			c.publishes = nil
		}
		c.mu.Unlock()
	}
}

func (c *client) publish(id uint32, s *subscription) {
	now := time.Now()
	if len(c.publishes) == 0 || len(s.changes) == 0 && now.Sub(s.sampledAt) < s.interval {
		return
	}
	if len(s.changes) == 0 {
		s.sampledAt = now
		for _, item := range s.items {
			if v := c.read(item.what); item.last == nil || v.Status != item.last.Status || !reflect.DeepEqual(v.Value, item.last.Value) {
				item.last, s.changes = v, append(s.changes, &ua.MonitoredItemNotification{ClientHandle: item.handle, Value: v})
			}
		}
	}
	message := &ua.NotificationMessage{SequenceNumber: s.sent + 1, PublishTime: now}
	if n := min(len(s.changes), 4*maxOperations); n > 0 {
		message.NotificationData = []*ua.ExtensionObject{ua.NewExtensionObject(&ua.DataChangeNotification{MonitoredItems: s.changes[:n]})}
		s.changes, s.sent = s.changes[n:], s.sent+1
	} else if now.Sub(s.sentAt) < s.keepAlive {
		return
	}
	p := c.publishes[0]
	c.publishes, s.sentAt = c.publishes[1:], now
	c.respond(p, &ua.PublishResponse{SubscriptionID: id, MoreNotifications: len(s.changes) > 0, NotificationMessage: message,
		Results: make([]ua.StatusCode, len(p.Request.(*ua.PublishRequest).SubscriptionAcknowledgements))}, ua.StatusOK)
}
