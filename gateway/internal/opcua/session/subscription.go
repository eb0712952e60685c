package session

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gopcua/opcua/ua"
)

// A Subscription is the one of its session.
type Subscription struct {
	*Session
	id       uint32
	interval time.Duration
	received uint32 // the number of the latest message with data
	acked    bool
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

// Subscribe returns nil if the server has no subscription to give, or only one whose silence could not be told in time.
func (s *Session) Subscribe(ctx context.Context, interval time.Duration) (*Subscription, error) {
	const briefest = 100 * time.Millisecond // between two keep-alives
	keepAlive := uint32(max(briefest/interval, 1))
	r, err := call[*ua.CreateSubscriptionResponse](ctx, s, &ua.CreateSubscriptionRequest{
		RequestedPublishingInterval: milliseconds(interval), RequestedMaxKeepAliveCount: keepAlive,
		RequestedLifetimeCount: max(uint32((sessionLapse+s.Silence)/interval), 3*keepAlive), MaxNotificationsPerPublish: 5 * largestBatch, PublishingEnabled: true,
	}, s.Timeout)
	switch {
	case errors.As(err, new(Fault)):
		return nil, nil
	case err != nil:
		return nil, err
	case r.RevisedPublishingInterval*float64(r.RevisedMaxKeepAliveCount) > milliseconds(s.Silence-s.Timeout/2):
		_, _ = call[*ua.DeleteSubscriptionsResponse](ctx, s, &ua.DeleteSubscriptionsRequest{SubscriptionIDs: []uint32{r.SubscriptionID}}, s.Timeout) // or it lapses
		return nil, nil
	}
	return &Subscription{Session: s, id: r.SubscriptionID, interval: interval, acked: true}, nil
}

// An Item is a node to monitor. Its changes come under its Handle.
type Item struct {
	Node   *ua.NodeID
	Handle uint32
}

// Monitor returns each item's result.
func (s *Subscription) Monitor(ctx context.Context, items []Item) ([]*ua.MonitoredItemCreateResult, error) {
	return inBatches(s.Session, &s.limits.monitor, items, func(batch []Item) ([]*ua.MonitoredItemCreateResult, error) {
		request := &ua.CreateMonitoredItemsRequest{SubscriptionID: s.id, TimestampsToReturn: ua.TimestampsToReturnNeither}
		for _, item := range batch {
			request.ItemsToCreate = append(request.ItemsToCreate, &ua.MonitoredItemCreateRequest{
				ItemToMonitor: attributeOf(item.Node, ua.AttributeIDValue), MonitoringMode: ua.MonitoringModeReporting,
				RequestedParameters: &ua.MonitoringParameters{ClientHandle: item.Handle, SamplingInterval: milliseconds(s.interval), QueueSize: 1, DiscardOldest: true},
			})
		}
		return resultsOf(ctx, s.Session, request, func(r *ua.CreateMonitoredItemsResponse) []*ua.MonitoredItemCreateResult { return r.Results })
	})
}

// Forget ends the monitoring of items, by the server's numbers for them.
func (s *Subscription) Forget(ctx context.Context, numbers []uint32) error {
	_, err := inBatches(s.Session, &s.limits.monitor, numbers, func(batch []uint32) ([]ua.StatusCode, error) {
		return resultsOf(ctx, s.Session, &ua.DeleteMonitoredItemsRequest{SubscriptionID: s.id, MonitoredItemIDs: batch},
			func(r *ua.DeleteMonitoredItemsResponse) []ua.StatusCode { return r.Results })
	})
	return err
}

// News is what a subscription has to tell.
type News struct {
	Changes []*ua.MonitoredItemNotification
	// Complete is set if no more changes are waiting, so that every other item was still the same At that time.
	Complete bool
	At       time.Time
	// Err ends the subscription.
	Err error
}

// Publish waits for changes, or for the word that there are none.
func (s *Subscription) Publish(ctx context.Context) News {
	request := &ua.PublishRequest{}
	if !s.acked {
		request.SubscriptionAcknowledgements = []*ua.SubscriptionAcknowledgement{{SubscriptionID: s.id, SequenceNumber: s.received}}
	}
	began := time.Now()
	r, err := call[*ua.PublishResponse](ctx, s.Session, request, s.Silence)
	if err != nil && time.Since(began) >= s.Silence {
		err = fmt.Errorf("the subscription at %s has been silent for %s; check the network and the server's load, or try subscribe: false", s.Endpoint, s.Silence)
	}
	if err != nil {
		return News{Err: err}
	}
	news, message := News{Complete: !r.MoreNotifications, At: time.Now()}, r.NotificationMessage
	if s.acked = true; r.SubscriptionID != s.id {
		return News{}
	}
	// A keep-alive bears the number of the next message, so it shows a loss too.
	if next := max(s.received+1, 1); message.SequenceNumber > next {
		return News{Err: fmt.Errorf("%s has lost changes of the subscription; see the server's log", s.Endpoint)}
	}
	for _, data := range message.NotificationData {
		s.received, s.acked = message.SequenceNumber, false
		switch data := data.Value.(type) {
		case *ua.DataChangeNotification:
			news.Changes = append(news.Changes, data.MonitoredItems...)
		case *ua.StatusChangeNotification:
			news.Err = fmt.Errorf("%s has ended the subscription with %s; see the server's log", s.Endpoint, Name(data.Status))
		}
	}
	return news
}
