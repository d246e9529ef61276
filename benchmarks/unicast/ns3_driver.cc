// Acknowledged frames on ns-3's lr-wpan, at equal powers.
//
// With --blocks, the last node of a line fetches that many blocks from the first, one at a time.
// It prints the mean milliseconds for each. Otherwise senders contend: on a line each sends to the
// node before it, and with --star all hear each other and send to node 0. It prints the shares of
// the frames offered that arrived and that were acknowledged.

#include <ns3/core-module.h>
#include <ns3/lr-wpan-module.h>
#include <ns3/mobility-module.h>
#include <ns3/propagation-module.h>
#include <ns3/single-model-spectrum-channel.h>

#include <cstdio>
#include <set>
#include <vector>

using namespace ns3;

namespace {

constexpr uint32_t kRequestBytes = 62, kBlockBytes = 112;  // of the PSDU
constexpr uint32_t kMacBytes = 11;
constexpr double kSpacingM = 40;

std::vector<Ptr<LrWpanMac>> macs;
std::set<uint64_t> arrived;
uint64_t settled = 0, acknowledged = 0;
int blocks = 0, blocks_done = 0;

Mac16Address AddressOf(int node) {
  const uint8_t bytes[2] = {uint8_t((node + 1) >> 8), uint8_t(node + 1)};
  Mac16Address address;
  address.CopyFrom(bytes);
  return address;
}

void Send(int from, int to, uint32_t psdu_bytes) {
  McpsDataRequestParams request;
  request.m_srcAddrMode = request.m_dstAddrMode = SHORT_ADDR;
  request.m_dstPanId = macs[from]->GetPanId();
  request.m_dstAddr = AddressOf(to);
  request.m_txOptions = TX_OPTION_ACK;
  macs[from]->McpsDataRequest(request, Create<Packet>(psdu_bytes - kMacBytes));
}

void CheckSize(Ptr<const Packet> frame) {
  const uint32_t size = frame->GetSize();
  NS_ABORT_MSG_UNLESS(size == 5 || size == kRequestBytes || size == kBlockBytes, size << " B");
}

void Relay(int node, McpsDataIndicationParams, Ptr<Packet> packet) {
  const int last = macs.size() - 1;
  if (packet->GetSize() + kMacBytes == kRequestBytes) {
    node ? Send(node, node - 1, kRequestBytes) : Send(0, 1, kBlockBytes);
  } else if (node < last) {
    Send(node, node + 1, kBlockBytes);
  } else if (++blocks_done < blocks) {
    Send(last, last - 1, kRequestBytes);
  }
}

void Offer(int from, int to, Ptr<ExponentialRandomVariable> gap, Time until) {
  if (Simulator::Now() >= until) return;
  Send(from, to, kRequestBytes);
  Simulator::Schedule(Seconds(gap->GetValue()), &Offer, from, to, gap, until);
}

// This MAC passes repeats up, so they are told apart here.
void CountArrived(McpsDataIndicationParams, Ptr<Packet> packet) { arrived.insert(packet->GetUid()); }

void CountSettled(McpsDataConfirmParams confirm) {
  settled++;
  acknowledged += confirm.m_status == IEEE_802_15_4_SUCCESS;
}

}  // namespace

int main(int argc, char** argv) {
  int nodes = 2;
  double rate = 20, seconds = 10;
  bool star = false;
  CommandLine arguments;
  arguments.AddValue("nodes", "Nodes", nodes);
  arguments.AddValue("blocks", "Blocks to fetch", blocks);
  arguments.AddValue("rate", "Frames a second from each sender", rate);
  arguments.AddValue("seconds", "For how long they are offered", seconds);
  arguments.AddValue("star", "All in range of each other", star);
  arguments.Parse(argc, argv);

  auto channel = CreateObject<SingleModelSpectrumChannel>();
  channel->AddPropagationLossModel(CreateObjectWithAttributes<RangePropagationLossModel>(
      "MaxRange", DoubleValue((star ? nodes : 1.5) * kSpacingM)));
  channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
  channel->SetAttribute("MaxLossDb", DoubleValue(125));
  for (int node = 0; node < nodes; node++) {
    auto device = CreateObject<LrWpanNetDevice>();
    device->SetAddress(AddressOf(node));
    device->SetChannel(channel);
    CreateObject<Node>()->AddDevice(device);
    auto place = CreateObject<ConstantPositionMobilityModel>();
    place->SetPosition(Vector(node * kSpacingM, 0, 0));
    device->GetPhy()->SetMobility(place);
    device->GetPhy()->TraceConnectWithoutContext("PhyTxBegin", MakeCallback(&CheckSize));
    macs.push_back(device->GetMac());
    if (blocks) {
      macs[node]->SetMcpsDataIndicationCallback(MakeBoundCallback(&Relay, node));
      continue;
    }
    macs[node]->SetMcpsDataIndicationCallback(MakeCallback(&CountArrived));
    macs[node]->SetMcpsDataConfirmCallback(MakeCallback(&CountSettled));
    if (!node) continue;
    auto gap = CreateObjectWithAttributes<ExponentialRandomVariable>("Mean", DoubleValue(1 / rate));
    Simulator::Schedule(Seconds(gap->GetValue()), &Offer, node, star ? 0 : node - 1, gap,
                        Seconds(seconds));
  }
  if (blocks) Simulator::ScheduleNow(&Send, nodes - 1, nodes - 2, kRequestBytes);

  Simulator::Run();
  if (blocks) {
    NS_ABORT_MSG_UNLESS(blocks_done == blocks, "a block was lost or repeated");
    std::printf("%f\n", Simulator::Now().GetSeconds() * 1000 / blocks);
  } else {
    std::printf("%f %f\n", double(arrived.size()) / settled, double(acknowledged) / settled);
  }
  macs.clear();
  Simulator::Destroy();
}
